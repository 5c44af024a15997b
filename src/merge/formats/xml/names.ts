import { repeatsIn } from "../../basics/group.js";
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
  xliff: "xliff file body group trans-unit unit segment",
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
  configuration: "appSettings connectionStrings packageSources packageSourceMapping packageSource assemblyBinding",
  Dependencies: "ProductDependencies ToolsetDependencies Dependency",
  // Apple
  plist: "dict",
};

/** Tables under any root. */
const COMMON_TABLES = ["dependencies", "properties", "strings", "messages", "translations", "translationbundle"];

const RESX = ["data", "resheader"];

/** Attributes that name an element. The most telling come first. */
const NAMING = "id name key include update remove src path project original quantity targetframework pattern".split(
  " ",
);
/** Attributes that set apart two elements of one name. */
const QUALIFYING = ["condition", "product", "target", "lang"];
/** There is one of these whatever it is called. */
const SINGLE = ["application"];

/** Tells whether an element is a table, given the tag of its parent. */
export function tablesIn(root: Element): (element: Element, parentTag: string) => boolean {
  // Many files besides .resx call their root so.
  const isKnown =
    root.tag === "root" ? root.children.some(({ tag }) => RESX.includes(tag)) : Object.hasOwn(TABLES, root.tag);
  const tags = new Set(isKnown ? TABLES[root.tag].split(/\s+/) : COMMON_TABLES);
  // Android skips a stray character between resources, so it goes with the next one as a comment does.
  return ({ tag, hasText }, parentTag) =>
    (tags.has(tag) || tags.has(`${parentTag}/*`)) && (!hasText || tag === "resources");
}

/** The tag of an element, followed by whatever tells it from others with that tag. */
export function keyOf(element: Element, parentTag: string): string {
  const name = SINGLE.includes(element.tag) ? "" : nameOf(element, parentTag);
  return name ? `${element.tag} ${name}` : element.tag;
}

/** Tells what an element of an array calls itself. One without attributes goes by its tag, if no version repeats that. */
export function labellerOf(roots: readonly Element[]): (element: Element, parentTag: string) => string | undefined {
  const repeated = new Set<string>();
  const visit = ({ tag, children }: Element): void => {
    if (children.length > 1)
      for (const each of repeatsIn(children.map((child) => child.tag))) repeated.add(`${tag}/${each}`);
    children.forEach(visit);
  };
  roots.forEach(visit);
  return (element, parentTag) => {
    const comesOnce = !repeated.has(`${parentTag}/${element.tag}`) && attributesOf(element).length === 0;
    return labelOf(element, parentTag) ?? (comesOnce ? `< ${element.tag}` : undefined);
  };
}

/** An id is unique whatever the tag. */
function labelOf(element: Element, parentTag: string): string | undefined {
  const value = attributeValues(element);
  if (value("id")) return `id ${value("id")}`;
  const name = value("name") ?? value("key") ?? (element.hasText ? undefined : nameByContent(element, parentTag));
  return name && `${element.tag} ${[name, ...QUALIFYING.map(value)].join(" ")}`;
}

function nameOf(element: Element, parentTag: string): string {
  const value = attributeValues(element);
  const naming = NAMING.find(value);
  if (!naming) return [nameByContent(element, parentTag), value("condition")].filter(Boolean).join(" ");
  // Android's <item> can be any kind of resource, and MSBuild can include an item and then update or remove it.
  const kind = element.tag === "item" ? value("type") : /^(?:update|remove)$/.test(naming) && `(${naming})`;
  return [value(naming), ...QUALIFYING.map(value), kind].filter(Boolean).join(" ");
}

/** Looks attributes up by their name in lower case, without a prefix. */
function attributeValues(element: Element): (name: string) => string | undefined {
  const attributes = attributesOf(element);
  const names = attributes.map(({ name }) => name.slice(name.indexOf(":") + 1).toLowerCase());
  return (name) => (names.includes(name) ? attributes[names.indexOf(name)].source.slice(1, -1) : undefined);
}

/** Maven's way: `<modules>` lists each `<module>` by its text, and `<dependencies>` each by its coordinates. */
function nameByContent(element: Element, parentTag: string): string | undefined {
  const [first] = element.children;
  if (first?.tag === "assemblyIdentity") return nameOf(first, element.tag);
  if (!isListed(element, parentTag)) return undefined;
  if (element.hasText) return trimmedText(element);
  const child = (tag: string): string | undefined => {
    const found = element.children.find((each) => each.tag === tag);
    return found && trimmedText(found);
  };
  if (!child("artifactId")) return child("id") ?? child("name");
  const parts = ["groupId", "artifactId", "type", "classifier"].map(child);
  const defaults = [element.tag === "plugin" && "org.apache.maven.plugins", false, "jar"];
  return parts.filter((part, index) => part && part !== defaults[index]).join(":");
}

function isListed({ tag }: Element, parentTag: string): boolean {
  return parentTag === `${tag}s` || parentTag === `${tag.slice(0, -1)}ies`;
}

export function trimmedText({ text, innerStart, innerEnd }: Element): string {
  return text.slice(innerStart, innerEnd).trim();
}
