export const GIT_COMMANDS: readonly string[] = [
  "rev-parse",
  "cat-file",
  "merge-base",
  "rev-list",
  "describe",
  "name-rev",
  "ls-tree",
  "last-modified",
];

export const USAGE =
  "usage: oidex [-C <path>] [-c <key>=<value>] [--git-dir=<path>] [--work-tree=<path>] [--threads=<n>] <command>";

export const MAIN_HELP = `${USAGE}

As git has them:
  rev-parse      turn names into ids, and find the repository's paths
  cat-file       show the type, size or content of objects, one or in bulk
  merge-base     find common ancestors
  rev-list       list or count the commits in a range
  describe       name a commit by the nearest tag beneath it
  name-rev       name commits by the refs that contain them
  ls-tree        list the entries of a tree
  last-modified  show the last commit to change each path

Its own:
  resolve        turn names into ids, settling short ids that have become ambiguous
  abbrev         turn names into shortest unique ids
  points-at      list the refs that point at objects
  collisions     show how long ids must be in this repository
  cache          build, inspect or clear the cache

Examples:
  oidex rev-parse --short HEAD
  git rev-list --abbrev-commit HEAD | oidex cat-file --batch-check

Run 'oidex <command> --help' for a command's options.`;

const FORMAT = "  --format=<format>        text, json (one object a line) or msgpack";
const STDIN = "  --stdin                  read names from standard input too, one a line";

export const HELP: Record<string, string> = {
  "rev-parse": `usage: oidex rev-parse [<option>...] <revision>...

Takes every option of git-rev-parse(1) but --parseopt. The most used:
  --verify [-q]            exactly one name, or fail
  --short[=<n>]            print the shortest unique id
  --abbrev-ref             print a ref's short name
  --symbolic-full-name     print a ref's full name
  --disambiguate=<prefix>  list every object under a prefix
  --git-dir, --git-common-dir, --show-toplevel, --git-path <path>

Examples:
  oidex rev-parse --verify 'HEAD~1^{tree}'
  oidex rev-parse --abbrev-ref HEAD`,

  "cat-file": `usage: oidex cat-file (-t | -s | -e | -p | <type>) <object>
   or: oidex cat-file (--batch | --batch-check | --batch-command)[=<format>] [<option>...]

  --batch-all-objects      every object, in place of standard input
  --unordered              with that, in the order in which they are stored
  --buffer                 with --batch-command, answer only on 'flush'
  --follow-symlinks        follow symbolic links inside trees
  --use-mailmap            show people in commits and tags as the mailmap has them
  --filter=<filter>        blob:none, blob:limit=<size> or object:type=<type>
  -z, -Z                   NUL ends each line of input, or of input and output

A format may hold %(objectname), %(objecttype), %(objectmode), %(objectsize),
%(objectsize:disk), %(deltabase) and %(rest).

Examples:
  oidex cat-file -p HEAD:README.md
  git rev-list --abbrev-commit HEAD | oidex cat-file --batch-check='%(objectname)'`,

  "merge-base": `usage: oidex merge-base [--all] [--octopus] <commit> <commit>...
   or: oidex merge-base --is-ancestor <commit> <commit>
   or: oidex merge-base --independent <commit>...
   or: oidex merge-base --fork-point <ref> [<commit>]

Examples:
  oidex merge-base HEAD HEAD~1
  oidex merge-base --is-ancestor HEAD~1 HEAD`,

  "rev-list": `usage: oidex rev-list [<option>...] <revision or range>... [[--] <pathspec>...]

  --all, --branches[=<glob>], --tags[=<glob>], --remotes[=<glob>], --glob=<glob>
  --exclude=<glob>, --exclude-hidden=<section>, --not, --stdin
  --first-parent, --merges, --no-merges, --min-parents=<n>, --max-parents=<n>
  --max-count=<n>, -n <n>, --skip=<n>, --since=<date>, --until=<date>
  --topo-order, --date-order, --reverse, --no-walk[=unsorted]
  --ancestry-path[=<commit>], --left-only, --right-only, --boundary
  --full-history, --sparse, --dense
  --objects, --no-object-names, --in-commit-order, --missing=<allow-any|print>
  --count, --left-right, --parents, --abbrev-commit, --quiet, -z

Examples:
  oidex rev-list --count HEAD
  oidex rev-list --left-right --count HEAD...HEAD~1`,

  "ls-tree": `usage: oidex ls-tree [<option>...] <tree-ish> [<path>...]

  -r, -t, -d               go into subtrees; show them even so; show only them
  -l, --name-only, --object-only, --format=<format>
  --abbrev[=<n>]           print the shortest unique ids
  --full-name              print paths from the top of the tree
  --full-tree              also read paths from there
  -z                       end each line with NUL, and quote nothing

A format may hold %(objectmode), %(objecttype), %(objectname), %(objectsize),
%(objectsize:padded) and %(path).

Examples:
  oidex ls-tree -r --name-only HEAD
  oidex ls-tree -l --abbrev HEAD`,

  "last-modified": `usage: oidex last-modified [<option>...] [<revision or range>] [[--] <pathspec>...]

  -r, --recursive          go into all subtrees
  --max-depth=<n>          go this many levels beneath each pathspec; 0 by default
  -t, --show-trees         show the trees that are gone into
  --max-count=<n>, -<n>    look at only this many commits
  -z                       end each line with NUL, and quote nothing

Examples:
  oidex last-modified
  oidex last-modified -r HEAD -- '*.md'`,

  describe: `usage: oidex describe [<option>...] [<commit or blob>...]

  --tags, --all            use lightweight tags too, or every ref
  --match=<glob>           use only the tags that match; may be repeated
  --exclude=<glob>         pass over the tags that match; may be repeated
  --first-parent           follow only the first parent of a merge
  --long                   add the distance and the digits even to a tagged commit
  --abbrev=<n>             the least number of digits; 0 prints the tag alone
  --always                 print the short id of a commit with no name
  --candidates=<n>         compare this many tags; 10 by default
  --exact-match            name only a commit that is tagged itself
  --contains               count down from a tag that contains the commit

Examples:
  oidex describe --tags --always
  oidex describe --contains --all HEAD~1`,

  "name-rev": `usage: oidex name-rev [<option>...] (<object>... | --all | --annotate-stdin)

  --tags                   use only tags
  --refs=<glob>            use only the refs that match; may be repeated
  --exclude=<glob>         pass over the refs that match; may be repeated
  --name-only              print the name without the object
  --no-undefined           fail on an object with no name
  --always                 with that, print its short id instead
  --all                    name every commit that a ref reaches
  --annotate-stdin         copy standard input, with a name after each full id

Examples:
  oidex name-rev --name-only HEAD~1
  git log --format='%H %s' | oidex name-rev --tags --annotate-stdin`,

  resolve: `usage: oidex resolve [<option>...] [<name>...]

Prints the full id of each name, or '<name> missing' or '<name> ambiguous', and then exits 1.
These options choose between the objects under an ambiguous short id. It never guesses.
  --hint=<hint>            commit, committish, tree, treeish or blob
  --reachable-from=<rev>   those in the history of a revision; may be repeated
  --before=<date>          commits and tags made by then
  --subject=<text>         commits and tags whose subject has this text

  --within=<range>         try a prefix, of one digit or more, among these commits first
${STDIN}
${FORMAT}

Examples:
  oidex resolve HEAD 'HEAD^{tree}'
  git log --format=%h | oidex resolve --stdin --hint=commit --reachable-from=HEAD`,

  abbrev: `usage: oidex abbrev [<option>...] [<name>...]

Prints the shortest unique id of each name.
  --min=<n>                the least length; core.abbrev by default, and 4 with --among
  --among=<hint>           unique only among commit, committish, tree, treeish or blob objects
  --avoid-refs             lengthen an id that a branch or tag of that spelling would hide
  --within=<range>         unique only among these commits; only resolve --within reads it back
${STDIN}
${FORMAT}

Examples:
  oidex abbrev HEAD
  git rev-list HEAD | oidex abbrev --stdin --among=commit`,

  "points-at": `usage: oidex points-at [<option>...] [<object>...]

Lists the refs that point at each object, directly or through tags.
${STDIN}
${FORMAT}

Examples:
  oidex points-at HEAD
  oidex points-at --format=json HEAD HEAD~1`,

  collisions: `usage: oidex collisions [<option>...]

Shows how many digits the objects need, the worst collisions, and a safe core.abbrev.
  --length=<n>             count the ids that are ambiguous at this length; core.abbrev by default
  --check=<n>              print only that count, and exit 1 unless it is 0
  --growth=<factor>        plan for this many times today's objects; 2 by default
  --risk=<chance>          the chance of any collision to stay under; 0.01 by default
  --top=<n>                how many groups to show; 5 by default
${FORMAT}

Examples:
  oidex collisions --growth=10 --risk=0.001
  oidex collisions --check=12`,

  cache: `usage: oidex cache (build | status | clear) [--format=<format>]

  build                    record this repository's history, and the type and size of each packed object
  status                   show the cache's size, and how much of this repository it knows
  clear                    delete the cache of every repository

OIDEX_CACHE names the folder, or is 'off'. OIDEX_CACHE_LIMIT caps its size, at 1g by default.

Examples:
  oidex cache build
  oidex cache status --format=json`,
};

export const HELP_OPTIONS: readonly string[] = ["-h", "--help", "--help-all"];

/** The lines that open a command's help. */
export function usageOf(command: string): string {
  return `${HELP[command].split("\n\n")[0]}\nRun 'oidex ${command} --help' for more.`;
}
