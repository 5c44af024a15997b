import { attributesOf, type Element } from "./parser.js";

/**
 * By the root element: the elements whose children are a table of entries. The children of any other are an array.
 * `*` stands for the children of the element before it.
 */
const TABLES: Record<string, string> = {
  // Android
  resources: "resources style declare-styleable attr plurals",
  manifest: "manifest queries application application/* intent-filter",
  // Translations
  root: "root data",
  xliff: "xliff file body group trans-unit unit",
  translationbundle: "translationbundle",
  // Maven, and Java's own
  project: `project parent properties modules dependencyManagement dependencies dependency exclusions exclusion build
    pluginManagement plugins plugin executions execution configuration includes excludes profiles profile repositories
    repository pluginRepositories pluginRepository developers developer contributors contributor`,
  properties: "properties",
  beans: "beans bean",
  // .NET
  Project: "PropertyGroup ItemGroup ItemGroup/*",
  Solution: "Solution Folder",
  package: "package metadata dependencies group files references frameworkAssemblies",
  packages: "packages",
  configuration: "appSettings connectionStrings packageSources packageSourceMapping packageSource",
  Dependencies: "ProductDependencies ToolsetDependencies Dependency",
  // Apple
  plist: "dict",
};

const RESX = ["data", "resheader"];

/** Attributes that name an element, without prefix or case. The most telling come first. */
const NAMING = "id name key include update remove src path project original quantity targetframework pattern".split(
  " ",
);
/** Attributes that set apart two elements of one name. */
const QUALIFYING = ["condition", "type", "product", "target", "lang"];
/** There is one of these whatever it is called. */
const SINGLE = ["application"];

/** Tells whether an element is a table, given the tag of its parent. */
export function tablesIn(root: Element): (element: Element, parentTag: string) => boolean {
  // Many files besides .resx call their root so.
  const isKnown =
    root.tag === "root" ? root.children.some(({ tag }) => RESX.includes(tag)) : Object.hasOwn(TABLES, root.tag);
  const tags = new Set(isKnown ? TABLES[root.tag].split(/\s+/) : []);
  // Android skips a stray character between resources, so it goes with the next one as a comment does.
  return ({ tag, hasText }, parentTag) =>
    (tags.has(tag) || tags.has(`${parentTag}/*`)) && (!hasText || tag === "resources");
}

/** The tag of an element, followed by whatever tells it from others with that tag. */
export function keyOf(element: Element, parentTag: string): string {
  const name = SINGLE.includes(element.tag) ? "" : nameOf(element, parentTag);
  return name ? `${element.tag} ${name}` : element.tag;
}

/** What an element of an array calls itself. An id is unique whatever the tag. */
export function labelOf(element: Element, parentTag: string): string | undefined {
  const id = attributesOf(element).find(({ name }) => localName(name) === "id");
  if (id) return `id ${id.source.slice(1, -1)}`;
  // In a list of plain values, an edit must not look like another element.
  const name = element.hasText && isListed(element, parentTag) ? "" : nameOf(element, parentTag);
  return name ? `${element.tag} ${name}` : undefined;
}

function nameOf(element: Element, parentTag: string): string {
  const attributes = attributesOf(element);
  const names = attributes.map(({ name }) => localName(name));
  const value = (name: string): string | undefined => attributes[names.indexOf(name)]?.source.slice(1, -1);
  const naming = NAMING.find((name) => names.includes(name));
  const parts = naming ? [naming, ...QUALIFYING].map(value) : [nameByContent(element, parentTag), value("condition")];
  // MSBuild can include an item and then update or remove it.
  if (naming === "update" || naming === "remove") parts.push(`(${naming})`);
  return parts.filter(Boolean).join(" ");
}

/** Maven's way: `<modules>` lists each `<module>` by its text, and `<dependencies>` each by its coordinates. */
function nameByContent(element: Element, parentTag: string): string | undefined {
  if (!isListed(element, parentTag)) return undefined;
  if (element.hasText) return textIn(element);
  const child = (tag: string): string | undefined => {
    const found = element.children.find((each) => each.tag === tag);
    return found && textIn(found);
  };
  if (!child("artifactId")) return child("id") ?? child("name");
  const parts = ["groupId", "artifactId", "type", "classifier"].map(child);
  const defaults = [element.tag === "plugin" && "org.apache.maven.plugins", false, "jar"];
  return parts.filter((part, index) => part && part !== defaults[index]).join(":");
}

function isListed({ tag }: Element, parentTag: string): boolean {
  return parentTag === `${tag}s` || parentTag === `${tag.slice(0, -1)}ies`;
}

export function textIn({ text, innerStart, innerEnd }: Element): string {
  return text.slice(innerStart, innerEnd).trim();
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1).toLowerCase();
}
