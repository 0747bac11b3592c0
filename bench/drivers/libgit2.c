/* Answers like `git cat-file --batch-check` through the system's libgit2.
 * usage: libgit2 <repository> (expand | info | contents) */
#include <git2.h>
#include <stdio.h>
#include <string.h>

static int find(git_repository *repo, git_odb *odb, const char *name, git_oid *id) {
  size_t length = strlen(name);
  git_oid prefix;
  git_object *object;
  int error;
  if (!strchr(name, ':')) {
    if ((error = git_oid_fromstrn(length == 40 ? id : &prefix, name, length)) || length == 40) return error;
    return git_odb_exists_prefix(id, odb, &prefix, length);
  }
  if ((error = git_revparse_single(&object, repo, name))) return error;
  git_oid_cpy(id, git_object_id(object));
  git_object_free(object);
  return 0;
}

int main(int argc, char **argv) {
  git_repository *repo;
  git_odb *odb;
  static char name[8192];
  git_libgit2_init();
  /* Neither git nor oidex hashes an object again when reading it. */
  git_libgit2_opts(GIT_OPT_ENABLE_STRICT_HASH_VERIFICATION, 0);
  if (argc != 3 || git_repository_open(&repo, argv[1]) || git_repository_odb(&odb, repo)) return 1;
  int wants_info = strcmp(argv[2], "expand"), wants_contents = !strcmp(argv[2], "contents");
  while (fgets(name, sizeof name, stdin)) {
    git_oid id;
    git_odb_object *object;
    git_object_t type;
    size_t size;
    name[strcspn(name, "\n")] = 0;
    int error = find(repo, odb, name, &id);
    if (!error && wants_contents) error = git_odb_read(&object, odb, &id);
    else if (!error && wants_info) error = git_odb_read_header(&size, &type, odb, &id);
    if (error) printf("%s %s\n", name, error == GIT_EAMBIGUOUS ? "ambiguous" : "missing");
    else if (!wants_info) puts(git_oid_tostr_s(&id));
    else if (!wants_contents) printf("%s %s %zu\n", git_oid_tostr_s(&id), git_object_type2string(type), size);
    else {
      size = git_odb_object_size(object);
      printf("%s %s %zu\n", git_oid_tostr_s(&id), git_object_type2string(git_odb_object_type(object)), size);
      fwrite(git_odb_object_data(object), 1, size, stdout);
      putchar('\n');
      git_odb_object_free(object);
    }
  }
  return 0;
}
