import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { dataOf } from "../../src/merge/data/values-by-path.js";
import { mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";

// In a sample, ‹base¦local¦remote› stands for what the versions have there. A fourth part is the result's; without one
// the result has remote's change and then local's.

function versionsOf(sample) {
  const pick = (choose) => sample.replace(/‹(.*?)›/gs, (_, parts) => choose(parts.split("¦")));
  const [base, local, remote] = [0, 1, 2].map((index) => pick((parts) => parts[index]));
  const merged = ([old, mine, theirs, given]) =>
    given ?? (mine === old || mine === theirs ? theirs : theirs === old ? mine : theirs + mine);
  return { base, local, remote, expected: pick(merged) };
}

function merge(path, sample, options = {}, encode = (text) => Buffer.from(text)) {
  const { base, local, remote } = versionsOf(sample);
  const input = { base: encode(base), local: encode(local), remote: encode(remote) };
  const result = mergeFile(input, { ...defaultPolicy(path), ...options });
  return { ...result, text: Buffer.from(result.content).toString() };
}

const HEADER = 'msgid ""\nmsgstr ""\n"Language: de\\n"\n\n';
const pom = (inside) => `<project>\n${inside}</project>\n`;
const dependency = (name, more = "") =>
  `<dependency>\n<groupId>org.example</groupId>\n<artifactId>${name}</artifactId>\n${more}</dependency>\n`;
const items = (inside) => `  <ItemGroup>\n${inside}  </ItemGroup>\n`;

// biome-ignore format: a table
const CLEAN = [
  ["new strings, each with its comment", "strings.xml", '<resources>\n  <string name="a">A</string>\n‹¦  <!-- Mine -->\n  <string name="l">L</string>\n¦  <string name="r"><b>R</b> r</string>\n›</resources>\n'],
  ["attributes and text of one element", "strings.xml", '<resources><string name="a"‹¦ formatted="false"¦ translatable="false"›>‹A¦A¦&lt;A&gt;›</string></resources>\n'],
  ["children of an element that was empty", "strings.xml", '‹<resources/>¦<resources>\n  <bool name="l">true</bool>\n</resources>¦<resources>\n  <bool name="r">true</bool>\n</resources>¦<resources>\n  <bool name="r">true</bool>\n  <bool name="l">true</bool>\n</resources>›\n'],
  ["the only child removed, and another added", "strings.xml", '<resources>\n‹  <bool name="a">true</bool>\n¦¦  <bool name="a">true</bool>\n›‹¦¦  <bool name="r">true</bool>\n›</resources>\n'],
  ["resources with a stray character", "strings.xml", '<resources>\n<string name="a">‹A¦L¦A›</string>>\n<string name="b">‹B¦B¦R›</string>\n</resources>\n'],
  ["a name that was there twice", "strings.xml", '<resources>\n<string name="a">‹1¦1¦R›</string>\n‹<string name="a">2</string>\n¦¦<string name="a">2</string>\n›</resources>\n'],
  ["new activities", "AndroidManifest.xml", '<manifest xmlns:android="a">\n<application‹¦ android:name=".App"¦›>\n‹¦<activity android:name=".L"/>\n¦<activity android:name=".R"/>\n›</application>\n</manifest>\n'],
  ["neighbours in a layout", "main.xml", '<Row>\n<Text id="a" size="‹1¦2¦1›"/>\n<Text size="‹1¦1¦3›"/>\n</Row>\n'],
  ["a property list", "Info.plist", '<?xml version="1.0"?>\n<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "plist.dtd">\n<plist>\n<dict>\n\t<key>A</key>\n\t<‹true¦false¦true›/>\n‹¦\t<key>L</key>\n\t<string>l</string>\n¦\t<key>R</key>\n\t<string>r</string>\n›</dict>\n</plist>\n'],
  ["new modules", "pom.xml", pom("<modules>\n<module>a</module>\n‹¦<module>l</module>\n¦<module>r</module>\n›</modules>\n")],
  ["dependencies that both began", "pom.xml", pom(`‹¦<dependencies>\n${dependency("l")}</dependencies>\n¦<dependencies>\n${dependency("r")}</dependencies>\n¦<dependencies>\n${dependency("r")}${dependency("l")}</dependencies>\n›`)],
  ["one artifact with two classifiers", "pom.xml", pom(`<dependencies>\n‹¦${dependency("a")}¦${dependency("a", "<classifier>tests</classifier>\n")}›</dependencies>\n`)],
  ["items in the second of two groups", "a.csproj", `<Project>\n${items('    <Using Include="A" />\n')}${items('    <None Include="b" />\n‹¦    <None Include="l" />\n¦    <None Include="r" />\n›')}</Project>\n`],
  ["one package under two conditions", "a.csproj", '<Project>\n<ItemGroup Condition="x">\n‹¦<PackageReference Include="N"/>\n¦›</ItemGroup>\n<ItemGroup Condition="y">\n‹¦¦<PackageReference Include="N"/>\n›</ItemGroup>\n</Project>\n'],
  ["character data that looks like markup", "strings.xml", '<resources>\n<string name="a"><![CDATA[‹</x>¦<l> &¦</x>›]]></string>\n<string name="b">‹B¦B¦R›</string>\n</resources>\n'],
  ["new profiles, by their id", "pom.xml", pom("<profiles>\n‹¦<profile>\n<id>l</id>\n</profile>\n¦<profile>\n<id>r</id>\n</profile>\n›</profiles>\n")],
  ["an entity, unexpanded", "a.xml", '<!DOCTYPE a [<!ENTITY e SYSTEM "absent.txt"><!ENTITY f "&e;&e;">]>\n<a x="‹1¦&f;¦1›">‹t¦t¦&e;›</a>\n'],

  ["a translation and its references", "de.po", `${HEADER}#: ‹a.c:1¦a.c:1¦a.c:7›\nmsgid "One"\nmsgstr "‹¦Eins¦›"\n`],
  ["references that both moved", "de.po", `${HEADER}#: ‹a.c:1 b.c:1¦a.c:2 b.c:1 l.c:1¦a.c:3¦a.c:3 l.c:1›\nmsgid "One"\nmsgstr ""\n`],
  ["a removed message whose references moved", "de.po", `${HEADER}msgid "A"\nmsgstr ""\n‹\n#: a.c:1\nmsgid "B"\nmsgstr ""\n¦¦\n#: a.c:2\nmsgid "B"\nmsgstr ""\n¦›`],
  ["a message that one removed and one made obsolete", "de.po", `${HEADER}msgid "A"\nmsgstr ""\n‹\nmsgid "B"\nmsgstr "b"\n¦¦\n#~ msgid "B"\n#~ msgstr "b"\n¦›`],
  ["a new wrapping and a new translation", "de.po", `${HEADER}msgid "A"\nmsgstr ‹"x y"¦""\n"x "\n"y"¦"z"¦"z"›\n`],
  ["one text in two contexts", "de.po", `${HEADER}msgid "A"\nmsgstr ""\n‹¦\nmsgctxt "l"\nmsgid "B"\nmsgstr ""\n¦\nmsgid "B"\nmsgid_plural "Bs"\nmsgstr[0] ""\nmsgstr[1] ""\n›`],
  ["a header, by the later time and not the later spelling", "de.po", 'msgid ""\nmsgstr ""\n"PO-Revision-Date: ‹YEAR-MO-DA HO:MI+ZONE¦2031-05-01 09:00-0800¦2031-05-01 12:00+0100¦2031-05-01 09:00-0800›\\n"\n"Last-Translator: ‹A¦L¦R¦L›\\n"\n"Language-Team: ‹LANGUAGE <LL@li.org>¦¦German¦German›\\n"\n‹"X-Generator: 1\\n"\n¦"X-Generator: 2\\n"\n¦¦›'],

  ["one of two equal rows removed, and a new row", "a.csv", "name,n\na,1\n‹a,1\n¦¦a,1\n›‹¦¦b,2\n›"],
  ["cells of one row", "a.tsv", "id\tx\ty\n1\t‹a,b¦l,b¦a,b›\t‹c¦c¦r›\n"],
  ["new rows, which stay sorted", "a.csv", "name,n\na,1\nb,1\nc,1\nd,1\ne,1\n‹¦f,1\n¦g,1\n¦f,1\ng,1\n›"],
  ["rows that two columns tell apart", "a.csv", "shop,item,n\nx,a,‹1¦2¦1›\nx,b,‹1¦1¦3›\n‹¦y,a,1\n¦y,b,1\n›"],
  ["a new column, an edit and a new row", "a.csv", "id‹¦,new¦›,x\n1‹¦,n¦›,‹a¦a¦r›\n‹¦¦2,b\n¦2,,b\n›"],
  ["two new columns", "a.csv", "id,x‹¦,l¦,r›\n1,a‹¦,1¦,2›\n"],
  ["a removed column and an edit of another", "a.csv", "id‹,x¦¦,x›,y\n1‹,a¦¦,a›,‹b¦b¦r›\n"],
  ["moved columns and an edit", "a.csv", "id,‹x,y¦y,x¦x,y›\n1,‹a,b¦b,a¦r,b¦b,r›\n"],
  ["a renamed column and a new row", "a.csv", "id,‹x¦why¦x›\n1,‹a¦l¦a›\n2,b\n3,c\n‹¦¦4,d\n›"],
  ["quotes on every cell, and an edit", "a.csv", '‹id,x\n1,a\n¦"id","x"\n"1","a"\n¦id,x\n1,"r ""q"""\n¦"id","x"\n"1","r ""q"""\n›'],
  ["decimal commas without a header", "a.csv", "a;1,5\nb;‹2,5¦3,5¦2,5›\nc;‹1,0¦1,0¦1,1›\n"],

  ["a continued value and its neighbour", "a.properties", "a = one, \\\n    ‹two¦2¦two›\nb\\ c:‹1¦1¦2›\n"],
  ["one value in two spellings", "a.properties", "a=‹e¦\\u00e9¦é¦\\u00e9›\n"],
  ["a key that comes several times", "php.ini", "[x]\n‹use=a\n¦use=a\n¦›use=b\n‹use=c\n¦¦use=c\n›"],
  ["a section that both added", "tox.ini", "[a]\nx = 1\n‹¦\n[b]\nl = 1\n¦\n[b]\nr = 1\n¦\n[b]\nr = 1\nl = 1\n›"],
  ["lines of one value", "setup.cfg", "[options]\nneeds =\n    a‹¦>=2¦›\n    b‹¦¦>=3›\n"],
  ["one key in two sections", ".editorconfig", "root = true\n[*]\n‹¦size = 2\n¦›[*.{c,h}]\n‹¦¦size = 4\n›"],
  ["variables", ".env.example", 'export A="one\n‹two¦2¦two›" # note\nB=‹¦¦r›\n'],
  ["Apple's strings", "a.strings", '/* Two\n   lines */\n"a;\\"" = "‹A¦L¦A›"; // note\nb = "‹B¦B¦R›";\n'],

  ["new modules, in order", "go.mod", "module m\n\nrequire (\n\tx.org/a v1.0.0\n‹¦\tx.org/b v1.0.0\n¦\tx.org/c v1.0.0\n¦\tx.org/b v1.0.0\n\tx.org/c v1.0.0\n›)\n"],
  ["a version and its comment", "go.mod", "module m\n\nrequire x.org/a ‹v1.0.0¦v1.1.0¦v1.0.0›‹ // indirect¦ // indirect¦›\n‹¦replace x.org/l => ../l\n¦replace x.org/r v1.0.0 => ../r\n›"],
  ["requirements with their hashes and notes", "requirements.txt", "-r base.txt\na==1\n    # via x\n‹¦l==1 \\\n    --hash=sha256:11\n    # via x\n¦r==1 \\\n    --hash=sha256:22\n    # via x\n›"],
  ["one package under two markers", "requirements.txt", 'a==‹1¦2¦1›; python_version < "3.9"\na==‹5¦5¦6›; python_version >= "3.9"\n'],

  ["a name that both added, at two places", "AUTHORS", "‹¦Zoe\n¦¦Zoe\n›Max\nAda\nKim\n‹¦¦Zoe\n¦›"],
  ["an exception and a pattern for other names", ".gitignore", "a\n‹¦dist/\n*.o\n¦*.log\n!keep.log\n›"],
  ["new patterns", ".gitignore", "*.log\n!keep.log\n‹¦/l\n¦*.r\n›"],
  ["owners of different folders", "CODEOWNERS", "* @all\n‹¦/l/ @l\n¦/r/ @r\n›"],
  ["a name that both added below one heading", "AUTHORS", "Code:\n  Ada Li\n‹¦  Kim Wu\n  Lee Yi\n¦  Kim Wu\n¦  Kim Wu\n  Lee Yi\n›"],
  ["new names with their contributions", "AUTHORS", "Ada Li\n  docs\n‹¦Lee Yi\n  tests\n¦Rae Ho\n›"],
  ["words around a stray blank line", "dict", "‹¦kiln\n¦¦kiln\n›ash\n\nclay\n‹¦¦kiln\n¦›"],
  ["the first rows of a table without a header", "a.csv", "‹a,1\n¦¦a,1\n›‹b,2\n¦b,2\n¦›c,3\nd,4\n"],
  ["cells that two rows exchanged, and that others have too", "a.csv", "id,done,x\n1,‹yes¦no¦yes›,‹a¦a¦r›\n2,‹no¦yes¦no›,b\n3,no,c\n4,yes,d\n"],
  ["lines of one translation that git merges", "de.po", `${HEADER}‹¦#, c-format\n¦›msgid "A"\nmsgstr ""\n"‹x¦l¦x› "\n"y "\n"‹z¦z¦r›"\n`],
  ["new settings", "App.config", '<configuration><appSettings>\n‹¦<add key="l"/>\n¦<add key="r"/>\n›</appSettings></configuration>\n'],
  ["new dependencies under any root", "ivy.xml", '<ivy-module><dependencies>\n‹¦<dependency name="l"/>\n¦<dependency name="r"/>\n›</dependencies></ivy-module>\n'],
  ["a tag that may come again", "page.xml", "<page>\n‹¦<p>l</p>\n¦›<p>a</p>\n<p>b</p>\n‹¦¦<p>r</p>\n›</page>\n"],
];

// biome-ignore format: a table
const CONFLICTS = [
  ["one name at two places", "a.resx", '<root>\n‹¦<data name="n">L</data>\n¦›<data name="a"/>\n<data name="b"/>\n‹¦¦<data name="n">R</data>\n›</root>\n', '$["data n"] add_add'],
  ["two edits of mixed text", "strings.xml", '<resources><string name="a">‹x¦l¦x› <b>‹y¦y¦r›</b></string></resources>\n', '$["string a"] modify_modify'],
  ["two items at one place of an array", "arrays.xml", '<resources>\n<string-array name="a">\n<item>1</item>\n‹¦<item>l</item>\n¦<item>r</item>\n›</string-array>\n</resources>\n', '$["string-array a"] modify_modify'],
  ["one id at two places of a layout", "main.xml", '<Row>\n‹¦<Text id="n"/>\n¦›<A/>\n<B/>\n‹¦¦<Button id="n"/>\n›</Row>\n', "$ modify_modify"],
  ["new children of any other <root>", "a.xml", '<root>\n‹¦<step name="l"/>\n¦<step name="r"/>\n›</root>\n', "$ modify_modify"],
  ["a package in two groups", "a.csproj", `<Project Sdk="S">\n${items('<None Include="a"/>\n‹¦<PackageReference Include="N"/>\n¦›')}${items('<None Include="b"/>\n‹¦¦<PackageReference Include="N"/>\n›')}</Project>\n`, '$[0]["PackageReference N"] add_add; $[1]["PackageReference N"] add_add'],
  ["a new use of a removed property", "pom.xml", pom("<properties>\n‹<v.a>1</v.a>\n¦¦<v.a>1</v.a>\n›</properties>\n<name>‹n¦n¦\u0024{v.a}›</name>\n"), '$.properties["v.a"] delete_modify'],
  ["a translation of a text that changed", "a.xlf", '<xliff><file><body>\n<trans-unit id="a">\n<source>‹A¦L¦A›</source>\n<target>‹¦¦r›</target>\n</trans-unit>\n</body></file></xliff>\n', '$.file.body["trans-unit a"] modify_modify'],
  ["a child for an element that became another", "main.xml", '<Page>\n<‹Row¦Grid¦Row› id="a">\n‹¦¦<Text/>\n›</‹Row¦Grid¦Row›>\n</Page>\n', "$[0] modify_modify"],
  ["a space against a text", "strings.xml", '<resources><string name="a">‹¦ ¦r›</string></resources>\n', '$["string a"] modify_modify'],
  ["a translation that the other side doubts", "de.po", `${HEADER}‹¦¦#, fuzzy\n›msgid ""\n"A"\nmsgstr "‹a¦l¦a›"\n`, "$.A modify_modify"],
  ["a translation of a message that went", "de.po", `${HEADER}‹¦¦#~ ›msgid "A"\n‹¦¦#~ ›msgstr "‹¦l¦›"\n`, "$.A modify_modify"],
  ["a new translation and its approval", "a.xlf", '<xliff><file><body>\n<trans-unit id="a">\n<source>A</source>\n<target‹¦¦ state="final"›>‹a¦l¦a›</target>\n</trans-unit>\n</body></file></xliff>\n', '$.file.body["trans-unit a"].target modify_modify'],
  ["two moves of columns", "a.csv", "‹id,x,y\n1,a,b¦x,id,y\na,1,b¦id,y,x\n1,b,a›\n", "$ modify_modify"],
  ["one cell", "a.csv", "id,x\nk,‹a¦l¦r›\n", "$.k.x modify_modify"],
  ["one key at two places", "a.csv", "x,id\n‹¦l,n\n¦›a,1\nb,2\n‹¦¦r,n\n›", "$.n add_add"],
  ["an edit in a removed column", "a.csv", "id‹,x¦¦,x›\n1‹,a¦¦,r›\n", "$ modify_modify"],
  ["a new cell in a removed column", "a.csv", "id‹,x¦¦,x›\n1‹,a¦¦,a›\n‹¦¦2,r\n›", "$ modify_modify"],
  ["one key in two spellings", "a.properties", "‹¦n\\u0061me=l\n¦›a=1\nb=2\n‹¦¦name : r\n›", "$.name add_add"],
  ["one package in two spellings", "requirements.txt", "‹¦My_Pkg<2\n¦›a\nb\n‹¦¦my-pkg>=2\n›", "$.my-pkg add_add"],
  ["a version against a hash", "requirements.txt", "a==‹1¦2¦1› \\\n  --hash=x:1 \\\n  --hash=x:‹2¦2¦3›\n", "$.a modify_modify"],
  ["a module in two blocks", "go.mod", "require (\n\tx.org/a v1.0.0\n‹¦\tx.org/n v1.0.0\n¦›)\n\nrequire (\n\tx.org/b v1.0.0\n‹¦¦\tx.org/n v1.1.0\n›)\n", '$.require["require x.org/n"] add_add; $["require 2"]["require x.org/n"] add_add'],
  ["two spellings of one name", "AUTHORS", "Ada\n‹Kym¦Kim¦Kym Li›\n", '$["Kym Li"] add_add; $.Kim add_add'],
  ["a folder and an exception inside it", ".dockerignore", "a\n‹¦docs\n¦!docs/keep.md\n›", "$ modify_modify"],
  ["a pattern and an exception to it", ".gitignore", "a\n‹¦*.log\n¦!keep.log\n›", "$ modify_modify"],
  ["owners of the same files", "CODEOWNERS", "* @all\n‹¦/docs/ @l\n¦*.md @r\n›", "$ modify_modify"],
  ["one contribution under two new names", "AUTHORS", "Ada Li\n‹¦Lee Yi\n  fixes\n¦Rae Ho\n  fixes\n›", "$ modify_modify"],
  ["a name that would come under a new heading", "TRANSLATORS", "German:\nAda\n‹¦Lee\n¦\nFrench:\nRae\n›", "$ modify_modify"],
  ["one name under two headings", "TRANSLATORS", "German:\nAda\n‹¦Lee\n¦›\nFrench:\nBo\n‹¦¦Lee\n›", "$ modify_modify"],
  ["one pattern above and below its exception", ".gitignore", "‹¦¦*.log\n›a\n!keep.log\nb\n‹¦*.log\n¦›", "$ modify_modify"],
  ["one key in two cases", "setup.cfg", "[a]\n‹¦Name = l\n¦›x = 1\ny = 1\n‹¦¦name = r\n›", "$.a.name add_add"],
  ["one key above and below a table without a header", "a.csv", "‹¦n,l\n¦›a,1\nb,2\n‹¦¦n,r\n›", "$.n add_add"],
  ["a tag that comes once, at two places", "a.xml", "<a>\n‹¦<wait>1</wait>\n¦›<b/>\n<c/>\n‹¦¦<wait>2</wait>\n›</a>\n", "$ modify_modify"],
  ["a new use of a removed resource", "strings.xml", '<resources x="1">\n‹<string name="a">A</string>\n¦¦<string name="a">A</string>\n›<string name="b">B</string>\n‹¦¦<string name="c">@string/a</string>\n›</resources>\n', '$["string a"] delete_modify'],
  ["a view below one that went", "main.xml", '<L xmlns:android="a">\n‹<T android:id="@+id/a"/>\n¦¦<T android:id="@+id/a"/>\n›<T android:id="@+id/b"/>\n‹¦¦<T below="@id/a"/>\n›</L>\n', "$[2] add_add"],
  ["a source that the other side would clear", "nuget.config", '<configuration><packageSources>\n‹¦<clear/>\n¦<add key="r"/>\n›</packageSources></configuration>\n', "$[0] modify_modify"],
  ["one assembly in two versions", "a.csproj", `<Project>\n${items('‹¦<Reference Include="N, Version=1"/>\n¦<Reference Include="n, Version=2"/>\n›')}</Project>\n`, '$[0]["Reference n, Version=2"] add_add; $[0]["Reference N, Version=1"] add_add'],
  ["two redirects of one assembly", "App.config", '<configuration><assemblyBinding>\n‹¦<dependentAssembly><assemblyIdentity name="n"/>\n<l/></dependentAssembly>\n¦<dependentAssembly><assemblyIdentity name="n"/>\n<r/></dependentAssembly>\n›</assemblyBinding></configuration>\n', '$[0]["dependentAssembly n"] add_add'],
];

describe("merges", () => {
  it.each(CLEAN)("%s (%s)", (_, path, sample) => {
    expect(merge(path, sample)).toMatchObject({ text: versionsOf(sample).expected, conflicts: [], notices: [] });
  });
});

describe("stops at", () => {
  it.each(CONFLICTS)("%s (%s)", (_, path, sample, expected) => {
    const { conflicts, notices, text } = merge(path, sample);
    expect([conflicts.map((each) => `${each.path} ${each.type}`).join("; "), notices]).toEqual([expected, []]);
    // Either side of the markers leaves a file that can be read.
    for (const side of ["$1", "$2"]) {
      const taken = text.replace(/^<{7} .*\n((?:.*\n)*?)={7}\n((?:.*\n)*?)>{7} .*\n/gm, side);
      expect([taken === text, dataOf(Buffer.from(taken), { path })]).toEqual([false, expect.anything()]);
    }
  });

  // biome-ignore format: a table
  it.each([
    ["a prefix that lost its namespace", "a.xml", '<a‹ xmlns:t="t"¦¦ xmlns:t="t"›>\n<b/>\n<c‹¦¦ t:x="1"›/>\n</a>\n'],
    ["an entity that lost its declaration", "a.xml", '<!DOCTYPE a [\n‹<!ENTITY e "x">\n¦¦<!ENTITY e "x">\n›]>\n<a>‹¦¦&e;›</a>\n'],
  ])("%s, which git merges", (_, path, sample) => {
    expect(merge(path, sample, { engine: "lines" }).hasConflicts).toBe(false);
    expect(merge(path, sample).hasConflicts).toBe(true);
  });
});

// biome-ignore format: a table
it.each([
  ["strings.xml", '<resources><string name="a">‹x¦l¦r›</string></resources>\n', "<b>t</b> t", '<resources><string name="a"><b>t</b> t</string></resources>\n'],
  ["strings.xml", '<resources>\n‹¦<string name="a">l</string>\n¦<string name="a">r</string>\n›</resources>\n', "t", '<resources>\n<string name="a">t</string>\n</resources>\n'],
  ["a.xml", "<a x='‹0¦1¦2›'/>\n", 'say "t"', '<a x="say &quot;t&quot;"/>\n'],
  ["de.po", `${HEADER}#, fuzzy, c-format\nmsgid "A"\nmsgstr "‹a¦l¦r›"\n`, 'a "t"', `${HEADER}#, c-format\nmsgid "A"\nmsgstr "a \\"t\\""\n`],
  ["de.po", `${HEADER}msgid "A"\nmsgstr "‹a¦l¦r›"\n`, 'msgid "A"\nmsgstr "t"', `${HEADER}msgid "A"\nmsgstr "t"\n`],
  ["de.po", 'msgid ""\nmsgstr ""\n"Language: ‹de¦de_AT¦de_CH›\\n"\n', "de_LI", 'msgid ""\nmsgstr ""\n"Language: de_LI\\n"\n'],
  ["a.jsonl", '{"id": 1, "a": ‹0¦1¦2›}\n', "[\n  3\n]", '{"id": 1, "a": [3]}\n'],
  ["a.csv", "id;x\nk;‹a¦l¦r›\n", "t;t", 'id;x\nk;"t;t"\n'],
  ["a.strings", '"a" = "‹a¦l¦r›";\n', "t", '"a" = "t";\n'],
  ["a.properties", "a=‹a¦l¦r›\n", "t\nt", "a=t\\nt\n"],
])("spells a typed value in %s", (path, sample, text, expected) => {
  expect(merge(path, sample, { choose: () => ({ text }) })).toMatchObject({ text: expected, conflicts: [] });
});

it.each([
  ["a.properties", "a=‹a¦l¦r›\n", "<<<<<<< LOCAL\nl", "still has conflict markers"],
  ["a.xml", "<a>\n‹<b/>¦<l/>¦<r/>›\n</a>\n", "<t/><t/>", "not one XML element"],
  ["a.yaml", "a: ‹1¦2¦3›\n", "4\n---\n5", "exactly one YAML value"],
  ["a.toml", "a = ‹1¦2¦3›\n", "4 5", "unexpected text after the value"],
])("refuses a typed value in %s that does not fit", (path, sample, text, cause) => {
  expect(() => merge(path, sample, { choose: () => ({ text }) })).toThrow(cause);
});

describe("a file as it was saved", () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
  const latin1 = (text) => Buffer.from(text, "latin1");
  const windows = (text) => Buffer.from(`\uFEFF${text.trimEnd().replaceAll("\n", "\r\n")}`);

  it("gives the plain file's result with a BOM, CRLF and no last line end", () => {
    for (const [name, path, sample] of CLEAN)
      expect([name, merge(path, sample, {}, windows).text]).toEqual([name, `${windows(versionsOf(sample).expected)}`]);
  });

  it.each([
    ["a.strings", utf16, '"a" = "‹A¦Ä¦A›";\n"b" = "‹B¦B¦日›";\n'],
    ["a.properties", latin1, "a=‹é¦è¦é›\nb=‹B¦B¦ß›\n"],
    // In Shift-JIS, the second byte of 表 is a backslash.
    ["ja.po", latin1, `${HEADER}msgid "A"\nmsgstr "‹\x95\\¦\x95\\\x95\\¦\x95\\›"\n‹¦¦\nmsgid "B"\nmsgstr ""\n›`],
    ["a.csv", windows, 'sep=;\nTitle;;\n;;\nid;x;y\n1;"a;\n‹b¦l¦b›";‹1,5¦1,5¦2,5›\n'],
  ])("keeps its bytes: %s", (path, encode, sample) => {
    expect(Buffer.from(merge(path, sample, {}, encode).content)).toEqual(encode(versionsOf(sample).expected));
  });

  it.each([
    ["a.xml", "<a>\n‹<b/>¦<b>¦<c/>›\n</a>\n", "local version is not valid XML: expected </b> at line 3, column 1"],
    ["a.xml", "<a>‹x¦l¦r & s›</a>\n", "an & that starts no entity at line 1, column 6"],
    ["a.xml", "<a>‹x</a>¦l¦r</a>›\n", "<a> is not closed"],
    ["a.xml", "‹<a/>¦<!-- l -->¦<r/>›\n", "expected an element"],
    ["a.xml", "‹<a/>¦<a/><l/>¦<r/>›\n", "a second root element"],
    ["a.xml", "<a>‹x¦<!-- l¦r›</a>\n", "expected --> after this"],
    ["a.xml", '‹<a/>¦ <?xml version="1.0"?><l/>¦<r/>›\n', "an XML declaration that is not at the start"],
    ["a.xml", "‹<a/>¦<?xml l?><l/>¦<r/>›\n", "a malformed XML declaration"],
    ["a.toml", "a = ‹1¦2 3¦4›\n", "local version is not valid TOML"],
    ["a.toml", `${"a.".repeat(201)}a = ‹1¦2¦3›\n`, "200 levels"],
    ["a.toml", `a = ${"[".repeat(201)}‹1¦2¦3›${"]".repeat(201)}\n`, "200 levels"],
    ["a.yaml", `${"- ".repeat(201)}‹1¦2¦3›\n`, "200 levels"],
    ["a.xml", `${"<a>".repeat(201)}‹x¦l¦r›${"</a>".repeat(201)}\n`, "200 levels"],
    ["de.po", 'msgid "A"\nmsgstr ‹""¦"l"¦r"›\n', "remote version is not valid PO: expected a message at line 1"],
    ["a.csv", "‹id,x\n1,a¦id;x\n1;a¦id,x\n1,r›\n", 'cells apart by ";" and not by ","'],
    ["a.csv", "n,x\n‹1,a\n2,b\n3,c¦1,b\n2,c¦1,a\n2,c›\n", "gave rows each other's n"],
    [
      "a.csv",
      "rank,name,score,city\n1,‹a,9¦b,12¦a,9›,‹X¦X¦Z›\n2,‹b,8¦a,11¦b,8›,X\n",
      "local gave rows each other's rank",
    ],
    ["go.mod", "require (\n\tx.org/a ‹v1.0.0\n)¦v1.1.0¦v1.2.0\n)›\n", "a block is not closed"],
    ["dict", "#!/bin/sh\n‹¦l\n¦r\n›", "not a script"],
  ])("is merged by lines, with the cause, if it cannot be read: %s", (path, sample, cause) => {
    const { notices, hasConflicts } = merge(path, sample);
    expect([hasConflicts, notices[0].message]).toEqual([true, expect.stringContaining(cause)]);
  });
});

it("keeps both sides' rival patterns where that is asked for", () => {
  expect(merge(".gitignore", "a\n‹¦!keep.log\n¦*.log\n›", { arrays: "union" }).text).toBe("a\n*.log\n!keep.log\n");
});

it("merges in the library, by a format's name or by XML's declaration", () => {
  const library = (sample, options) => {
    const { base, local, remote, expected } = versionsOf(sample);
    expect(mergeKeyed(base, local, remote, options).merged).toBe(expected);
  };
  library("a=‹1¦2¦1›\nb=‹1¦1¦3›\n", { format: "properties" });
  library('<?xml version="1.0"?><a><b x="‹1¦2¦1›"/><c x="‹1¦1¦3›"/></a>\n');
});
