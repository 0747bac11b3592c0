/* Does the benchmark's jobs through the system's libgit2: a name on each line in, and out what git would print.
 * usage: libgit2 <repository> <least digits of an abbreviation> <job> */
#include <git2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS 40

static git_repository *repo;
static git_odb *odb;
static int least_digits;

static void need(int error) {
  if (error) exit(1);
}

/* An id goes straight to the object database, which is far quicker than revparse. */
static int find(const char *name, git_oid *id) {
  size_t length = strlen(name);
  git_oid prefix;
  git_object *object;
  int error;
  if (strspn(name, "0123456789abcdef") == length) {
    if ((error = git_oid_fromstrn(length == DIGITS ? id : &prefix, name, length)) || length == DIGITS) return error;
    return git_odb_exists_prefix(id, odb, &prefix, length);
  }
  if ((error = git_revparse_single(&object, repo, name))) return error;
  git_oid_cpy(id, git_object_id(object));
  git_object_free(object);
  return 0;
}

static int is_reported(const char *name, int error) {
  if (error) printf("%s %s\n", name, error == GIT_EAMBIGUOUS ? "ambiguous" : "missing");
  return error != 0;
}

static git_commit *commit_named(const char *name) {
  git_oid id;
  git_commit *commit;
  need(find(name, &id) || git_commit_lookup(&commit, repo, &id));
  return commit;
}

static git_revwalk *walk_from(const char *name) {
  git_oid id;
  git_revwalk *walk;
  need(find(name, &id) || git_revwalk_new(&walk, repo) || git_revwalk_push(walk, &id));
  return walk;
}

static void expand(char *name) {
  git_oid id;
  if (!is_reported(name, find(name, &id))) puts(git_oid_tostr_s(&id));
}

static void abbreviate(char *name) {
  git_oid id, found;
  int length = least_digits;
  need(find(name, &id));
  while (length < DIGITS && git_odb_exists_prefix(&found, odb, &id, length) == GIT_EAMBIGUOUS) length++;
  printf("%.*s\n", length, git_oid_tostr_s(&id));
}

static void info(char *name) {
  git_oid id;
  git_object_t type;
  size_t size;
  if (is_reported(name, find(name, &id)) || is_reported(name, git_odb_read_header(&size, &type, odb, &id))) return;
  printf("%s %s %zu\n", git_oid_tostr_s(&id), git_object_type2string(type), size);
}

static void batch_command(char *line) {
  if (!strncmp(line, "info ", 5)) info(line + 5);
}

static void size_and_rest(char *rest) {
  char *name = strsep(&rest, " ");
  git_oid id;
  git_object_t type;
  size_t size;
  if (is_reported(name, find(name, &id)) || is_reported(name, git_odb_read_header(&size, &type, odb, &id))) return;
  printf("%zu %s\n", size, rest ? rest : "");
}

static void contents(char *name) {
  git_oid id;
  git_odb_object *object;
  if (is_reported(name, find(name, &id)) || is_reported(name, git_odb_read(&object, odb, &id))) return;
  size_t size = git_odb_object_size(object);
  printf("%s %s %zu\n", git_oid_tostr_s(&id), git_object_type2string(git_odb_object_type(object)), size);
  fwrite(git_odb_object_data(object), 1, size, stdout);
  putchar('\n');
  git_odb_object_free(object);
}

static void subject(char *name) {
  puts(git_commit_summary(commit_named(name)));
}

static void list_commits(char *name) {
  git_oid id;
  for (git_revwalk *walk = walk_from(name); !git_revwalk_next(&id, walk);) puts(git_oid_tostr_s(&id));
}

static void count_commits(char *name) {
  git_oid id;
  size_t count = 0;
  for (git_revwalk *walk = walk_from(name); !git_revwalk_next(&id, walk);) count++;
  printf("%zu\n", count);
}

static void log_commits(char *name) {
  git_oid id;
  git_commit *commit;
  for (git_revwalk *walk = walk_from(name); !git_revwalk_next(&id, walk); git_commit_free(commit)) {
    need(git_commit_lookup(&commit, repo, &id));
    printf("%s %lld %s\n", git_oid_tostr_s(&id), (long long)git_commit_time(commit), git_commit_summary(commit));
  }
}

static void ahead_behind(char *name) {
  git_oid tip, head;
  size_t ahead, behind;
  need(find(name, &tip) || find("HEAD", &head) || git_graph_ahead_behind(&ahead, &behind, repo, &tip, &head));
  printf("%zu %zu\n", ahead, behind);
}

static int compare_ids(const void *a, const void *b) {
  return git_oid_cmp(a, b);
}

static void tags_merged(char *name) {
  git_revwalk *walk = walk_from(name);
  git_reference_iterator *tags;
  git_reference *tag;
  git_object *commit;
  size_t count = 0, room = 1024;
  git_oid *ids = malloc(room * sizeof *ids);
  while (!git_revwalk_next(&ids[count], walk))
    if (++count == room) ids = realloc(ids, (room *= 2) * sizeof *ids);
  qsort(ids, count, sizeof *ids, compare_ids);
  need(git_reference_iterator_glob_new(&tags, repo, "refs/tags/*"));
  for (; !git_reference_next(&tag, tags); git_reference_free(tag)) {
    if (git_reference_peel(&commit, tag, GIT_OBJECT_COMMIT)) continue;
    if (bsearch(git_object_id(commit), ids, count, sizeof *ids, compare_ids)) puts(git_reference_name(tag));
    git_object_free(commit);
  }
  git_reference_iterator_free(tags);
  git_revwalk_free(walk);
  free(ids);
}

static void describe(char *name) {
  git_describe_options options = GIT_DESCRIBE_OPTIONS_INIT;
  git_describe_format_options format = GIT_DESCRIBE_FORMAT_OPTIONS_INIT;
  git_describe_result *result;
  git_buf text = {0};
  git_commit *commit = commit_named(name);
  options.describe_strategy = GIT_DESCRIBE_TAGS;
  options.show_commit_oid_as_fallback = 1;
  format.abbreviated_size = least_digits;
  need(git_describe_commit(&result, (git_object *)commit, &options) || git_describe_format(&text, result, &format));
  puts(text.ptr);
  git_buf_dispose(&text);
  git_describe_result_free(result);
  git_commit_free(commit);
}

/* The new id of each file that a commit changed. */
static void changes(char *name) {
  git_diff_options options = GIT_DIFF_OPTIONS_INIT;
  git_commit *commit = commit_named(name), *parent;
  git_tree *before, *after;
  git_diff *diff;
  options.flags = GIT_DIFF_INCLUDE_TYPECHANGE;
  need(git_commit_parent(&parent, commit, 0) || git_commit_tree(&before, parent) || git_commit_tree(&after, commit));
  need(git_diff_tree_to_tree(&diff, repo, before, after, &options));
  for (size_t index = 0; index < git_diff_num_deltas(diff); index++)
    puts(git_oid_tostr_s(&git_diff_get_delta(diff, index)->new_file.id));
  git_diff_free(diff);
  git_tree_free(before);
  git_tree_free(after);
  git_commit_free(parent);
  git_commit_free(commit);
}

static const struct {
  const char *name;
  void (*answer)(char *line);
} JOBS[] = {
  {"expand", expand},
  {"abbreviate", abbreviate},
  {"info", info},
  {"batch-command", batch_command},
  {"rest", size_and_rest},
  {"contents", contents},
  {"subject", subject},
  {"commits", list_commits},
  {"count", count_commits},
  {"log", log_commits},
  {"ahead-behind", ahead_behind},
  {"tags-merged", tags_merged},
  {"describe", describe},
  {"changes", changes},
};

int main(int argc, char **argv) {
  static char line[8192];
  git_libgit2_init();
  /* Neither git nor oidex hashes an object again when reading it. */
  git_libgit2_opts(GIT_OPT_ENABLE_STRICT_HASH_VERIFICATION, 0);
  need(argc != 4 || git_repository_open(&repo, argv[1]) || git_repository_odb(&odb, repo));
  least_digits = atoi(argv[2]);
  if (!strcmp(argv[3], "version")) return puts(LIBGIT2_VERSION) < 0;
  for (size_t job = 0; job < sizeof JOBS / sizeof *JOBS; job++) {
    if (strcmp(argv[3], JOBS[job].name)) continue;
    while (fgets(line, sizeof line, stdin)) {
      line[strcspn(line, "\n")] = 0;
      JOBS[job].answer(line);
    }
    return 0;
  }
  return 1;
}
