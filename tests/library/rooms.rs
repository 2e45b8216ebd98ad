//! Imports run one way between the rooms of `src/`, and no two files import each other.
//! `docs/internals/architecture.md` shows the rooms.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Attribute, Item, ItemMod, ItemUse, UseTree, Visibility};

/// From the top down. Rooms on one line are peers, and may not import each other.
const ROOMS: [&[&str]; 14] = [
    &["cli"],
    &["http"],
    &["jobs"],
    &["runner"],
    &["formats"],
    &["diagnose"],
    &["construct"],
    &["check", "near"],
    &["rows"],
    &["solve"],
    &["control"],
    &["model"],
    &["bits", "error", "lock"],
    &["words"],
];
const LOOSE_FILES: usize = 6;

type ModulePath = Vec<String>;

/// What one file imports outside its tests, and what it passes on under its own name.
#[derive(Default)]
struct File {
    module: ModulePath,
    imports: Vec<ModulePath>,
    exports: Vec<ModulePath>,
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes
        .iter()
        .filter_map(|attribute| attribute.meta.require_list().ok())
        .any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn leaves(tree: &UseTree, mut path: ModulePath, found: &mut Vec<ModulePath>) {
    match tree {
        UseTree::Path(inner) => {
            path.push(inner.ident.to_string());
            leaves(&inner.tree, path, found);
        }
        UseTree::Group(group) => {
            group.items.iter().for_each(|own| leaves(own, path.clone(), found))
        }
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            path.extend((ident != "self").then(|| ident.to_string()));
            found.push(path);
        }
        UseTree::Glob(_) => found.push(path),
    }
}

impl File {
    fn absolute(&self, path: &[String]) -> ModulePath {
        let ups = path.iter().take_while(|part| *part == "super").count();
        match path.split_first() {
            Some((first, rest)) if first == "crate" => rest.to_vec(),
            _ => [&self.module[..self.module.len() - ups], &path[ups..]].concat(),
        }
    }
}

impl Visit<'_> for File {
    fn visit_item_mod(&mut self, item: &ItemMod) {
        if !is_for_tests(&item.attrs) {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_stmt_macro(&mut self, statement: &syn::StmtMacro) {
        if !is_for_tests(&statement.attrs) {
            visit::visit_stmt_macro(self, statement);
        }
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        let mut found = Vec::new();
        leaves(&item.tree, Vec::new(), &mut found);
        let found: Vec<ModulePath> = found.iter().map(|path| self.absolute(path)).collect();
        match item.vis {
            Visibility::Inherited => self.imports.extend(found),
            _ => self.exports.extend(found),
        }
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let parts: ModulePath = path.segments.iter().map(|part| part.ident.to_string()).collect();
        if parts.len() > 1 {
            self.imports.push(self.absolute(&parts));
        }
        visit::visit_path(self, path);
    }

    /// A macro's body is not parsed, so its paths are picked out of its text.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let text = call.tokens.to_string().replace(" :: ", "::");
        let words = text.split(|own: char| !own.is_alphanumeric() && !"_:".contains(own));
        for path in words.filter_map(|word| syn::parse_str(word).ok()) {
            self.visit_path(&path);
        }
    }
}

#[derive(Default)]
struct Tree(BTreeMap<ModulePath, File>);

impl Tree {
    /// Adds a module, and those that it declares outside its tests.
    fn add(&mut self, module: ModulePath, source_of: &dyn Fn(&str) -> String) {
        let syntax = syn::parse_file(&source_of(&module.join("/"))).unwrap();
        let mut file = File { module: module.clone(), ..File::default() };
        file.visit_file(&syntax);
        for item in &syntax.items {
            if let Item::Mod(ItemMod { attrs, ident, content: None, .. }) = item
                && !is_for_tests(attrs)
            {
                self.add([module.clone(), vec![ident.to_string()]].concat(), source_of);
            }
        }
        self.0.insert(module, file);
    }

    /// The file that defines what a path names.
    fn home(&self, path: &[String]) -> &File {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let file = &self.0[&path[..depth]];
        let passed_on = file.exports.iter().find(|own| own.last() == path.get(depth));
        passed_on.filter(|own| *own != path).map_or(file, |own| self.home(own))
    }

    fn offences(&self) -> BTreeSet<String> {
        let floor = |module: &ModulePath| {
            let room = module[0].as_str();
            ROOMS.iter().position(|peers| peers.contains(&room)).expect("each room is listed")
        };
        let edges = |paths: fn(&File) -> &Vec<ModulePath>| -> BTreeSet<_> {
            let files = self.0.values().filter(|file| !file.module.is_empty());
            files
                .flat_map(|file| {
                    paths(file).iter().map(|path| (&file.module, &self.home(path).module))
                })
                .filter(|(from, to)| from != to && !to.is_empty())
                .collect()
        };
        let imports = edges(|file| &file.imports);
        let mut offences = BTreeSet::new();
        for &(from, to) in imports.union(&edges(|file| &file.exports)) {
            let (own, other) = (from.join("/"), to.join("/"));
            if from[0] != to[0] && floor(to) <= floor(from) {
                offences.insert(format!("{own} may not import {other}"));
            } else if from < to && imports.contains(&(from, to)) && imports.contains(&(to, from)) {
                offences.insert(format!("{own} and {other} import each other"));
            }
        }
        offences
    }
}

fn offences(source_of: &dyn Fn(&str) -> String) -> Vec<String> {
    let mut tree = Tree::default();
    tree.add(Vec::new(), source_of);
    tree.offences().into_iter().collect()
}

fn source_of(module: &str) -> String {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let names = [format!("{module}.rs"), format!("{module}/mod.rs")];
    let names = if module.is_empty() { &["lib.rs".to_owned()][..] } else { &names };
    names.iter().find_map(|name| std::fs::read_to_string(src.join(name)).ok()).unwrap()
}

#[test]
fn imports_run_down_the_list_and_never_both_ways() {
    assert_eq!(offences(&source_of), [""; 0]);
}

#[test]
fn each_kind_of_offence_is_noticed() {
    let cases = [
        ("check/verify", "use crate::near::Method;", "check/verify may not import near/method"),
        ("near/query", "use crate::{Verdict as V};", "near/query may not import check/verdict"),
        (
            "rows/grid",
            "fn f() { super::super::check::verify(); }",
            "rows/grid may not import check/verify",
        ),
        (
            "model/shape",
            "fn f() { m!(crate::solve::Oracle::new()); }",
            "model/shape may not import solve/oracle",
        ),
        ("solve/solver", "use super::Oracle;", "solve/oracle and solve/solver import each other"),
    ];
    for (module, addition, expected) in cases {
        let changed = |own: &str| source_of(own) + if own == module { addition } else { "" };
        assert_eq!(offences(&changed), [expected]);
    }
}

#[test]
fn few_files_are_loose() {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap();
    assert!(
        entries.filter(|entry| entry.as_ref().unwrap().path().is_file()).count() <= LOOSE_FILES
    );
}
