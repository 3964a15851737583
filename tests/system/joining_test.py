"""The script that decides which sources the build compiles as one file."""
import subprocess
import sys
import unittest

from product import SOURCE, ProductTest


def local(text, namespace="fabfault"):
    return f"namespace {namespace} {{\nnamespace {{\n{text}\n}}\n}}\n"


def public(text, namespace="fabfault"):
    return f"namespace {namespace} {{\n{text}\n}}\n"


class Joining(ProductTest):
    def units(self, *texts):
        names = [f"{name}.cpp" for name in "abc"[:len(texts)]]
        for name, text in zip(names, texts):
            self.write(name, text)
        return subprocess.run([sys.executable, "-B", SOURCE / "cmake/join_sources.py", *names],
                              cwd=self.folder, check=True, text=True,
                              capture_output=True).stdout.replace(".cpp", "").split()

    def assert_apart(self, first, second):
        self.assertEqual(self.units(first, second), ["a", "b"], (first, second))
        self.assertEqual(self.units(second, first), ["a", "b"], (second, first))

    def test_files_with_the_same_local_name_are_apart(self):
        for text in ("int width(int bits) { return bits; }",
                     "[[nodiscard]] std::map<int, std::vector<int>> rows();",
                     "template <typename T>\nauto twice(T value) -> T { return value; }",
                     "struct Node final : Base { int a; };", "enum class Side : char { Left };",
                     "template <class T>\nclass Pool {};", "constexpr int kLimit = 1'000;",
                     "constexpr std::array kNames{\"}\", \"{\"};", "int table[4];",
                     "bool operator<(Id a, Id b) { return true; }"):
            self.assert_apart(local(text), local(text))
        self.assert_apart(public("static int count();"), public("static int count();"))
        self.assert_apart(local("enum Side { Left, Right };"), local("struct Right {};"))
        self.assert_apart(local("constexpr int kA = 1, kB = 2;"), local("int kB;"))
        self.assert_apart(local("using Row = int;"), local("using Row = long;"))

    def test_an_overload_that_would_compile_is_kept_apart_too(self):
        self.assert_apart(local("int half(int n) { return n / 2; }"),
                          local("double half(double n) { return n / 2; }"))

    def test_a_local_name_is_kept_from_the_headers_of_other_files(self):
        self.write("inner.h", public("struct Finding {};"))
        self.write("outer.h", '#include "inner.h"\n')
        self.assert_apart(local("struct Finding {};"), '#include "outer.h"\n')
        self.assert_apart(local("struct Finding {};", "fabfault::spec"),
                          '#include "outer.h"\n' + public("Finding find();", "fabfault::spec"))

    def test_a_local_name_does_not_hide_a_function_of_the_system(self):
        self.assert_apart(local("void close(Door door) {}"),
                          "#include <unistd.h>\n" + public("void end() { close(1); }"))

    def test_macros_and_using_directives_reach_no_other_file(self):
        self.assert_apart("#define WIDTH 4\n", "")
        self.assert_apart(public("using namespace std;"), "")

    def test_names_that_cannot_meet_are_joined(self):
        for first, second in (
                (local("int size();", "fabfault::a"), local("int size();", "fabfault::b")),
                (local("int size();"), local("struct Row { int size(); };")),
                (local("int size();"), public("int Row::size() { int size = 0; }")),
                (local("int size();"), local('// int size();\nauto kText = R"(}; int size();)";')),
                (local("using std::swap;"), local("using ::std::swap;"))):
            self.assertEqual(self.units(first, second), ["a,b"], (first, second))

    def test_only_the_file_that_clashes_is_moved(self):
        self.assertEqual(self.units(local("int a;"), local("int a;"), local("int c;")),
                         ["a,c", "b"])


if __name__ == "__main__":
    unittest.main()
