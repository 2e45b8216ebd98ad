// One page serves both `/` and `/docs`.

import(location.pathname.endsWith("/docs") ? "./docs/main.js" : "./main.js");
