"""The REPL through a pseudo-terminal."""

import os
import pty
import select

import pytest
from harness import CONIFER


class Terminal:
    def __init__(self, home, **environment):
        self.pid, self.fd = pty.fork()
        if self.pid == 0:
            os.chdir(home)
            os.execve(CONIFER, [CONIFER], {"HOME": str(home), "TERM": "xterm", **environment})
        self.unread = ""
        self.expect("conifer> ")

    def expect(self, text):
        """Returns the output up to the text."""
        while text not in self.unread:
            assert select.select([self.fd], [], [], 30)[0], f"no {text!r} in {self.unread!r}"
            self.unread += os.read(self.fd, 4096).decode()
        before, _, self.unread = self.unread.partition(text)
        return before

    def type(self, keys, until="conifer> "):
        os.write(self.fd, keys.encode())
        return self.expect(until)

    def quit(self):
        os.write(self.fd, b"quit\n")
        assert os.waitpid(self.pid, 0)[1] == 0
        os.close(self.fd)


def test_completion_and_history(tmp_path):
    (tmp_path / "numbers.mod").write_text("param temperature := 21;")
    terminal = Terminal(tmp_path)
    terminal.type("model numb\t;\n")
    terminal.type("displ\t 2 *\n", "...> ")
    assert "= 42" in terminal.type("tempe\t;\n")
    terminal.type("print 6 * 111;\n")
    terminal.quit()
    terminal = Terminal(tmp_path)
    terminal.type("\x10\x10\n", "666")
    terminal.expect("conifer> ")
    terminal.quit()


def test_ctrl_c_keeps_the_state(tmp_path):
    terminal = Terminal(tmp_path)
    terminal.type("param k default 0;\n")
    terminal.type("repeat while 1 { let k := k + 1; if k = 9 then print 'go' & 'ing' > '/dev/stderr'; };\n", "going")
    terminal.type("\x03")
    terminal.type("display oops", "oops")
    terminal.type("\x03")
    assert "kept 1" in terminal.type("print 'kept', (k >= 9);\n")
    terminal.type("var x{1..50} binary; param a{1..6, 1..50} := floor(Uniform(0, 99));\n")
    terminal.type("minimize o: sum{i in 1..6} abs(sum{j in 1..50} a[i,j] * x[j] - 1200); solve;\n", "incumbent")
    assert "interrupted" in terminal.type("\x03")
    terminal.quit()


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_colour(tmp_path, no_colour):
    terminal = Terminal(tmp_path, NO_COLOR=no_colour)
    assert ("\x1b[1;31merror" in terminal.type("display y;\n")) != bool(no_colour)
    terminal.quit()
