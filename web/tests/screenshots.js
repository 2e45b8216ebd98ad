// Saves a picture of every view, in both themes and at both widths: `npm run screenshots -- FOLDER`.

import { join } from "node:path";
import { PHONE, WIDE, launch, withPage } from "./harness.js";
import { looks, scenes } from "./scenes.js";

const [folder = "../target/screenshots"] = process.argv.slice(2);
const browser = await launch();
await withPage(browser, { expected: /404|422/ }, async (page, server) => {
  for await (const scene of scenes(page, server)) {
    for await (const look of looks(page, { phone: PHONE, wide: WIDE })) {
      await page.screenshot({ path: join(folder, `${scene}-${look}.png`), fullPage: true });
    }
  }
}).finally(() => browser.close());
