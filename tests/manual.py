"""Follow a page of the manual as a reader would.

What is done with a block of code depends on its language, and on the paragraph before it:

- `sh` is run. `bash` is not, since it installs or needs a cluster.
- After "… as `FILE`:" a block is saved, and after "… to the end of `FILE`:" it is appended.
- `diff` edits the last file with a folder that the page has named.
- Other `python` blocks are run together, once the page's commands are done.
"""

import re
import shlex

from support import ROOT, shell

PAGES = [
    *(ROOT / folder / "README.md" for folder in (".", "config", "results")),
    *sorted(ROOT.glob("docs/**/*.md")),
]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.S | re.M)


def steps(page):
    """Yield each block's action, its file if it has one, and its text."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        before, (language, code) = BLOCK.sub("", text[: block.start()]), block.groups()
        if saved := re.search(r" as `([^`]+)`:\n\n$", before):
            yield "save", saved[1], code
        elif appended := re.search(r"to the end of `([^`]+)`[^.`]*:\n\n$", before):
            yield "append", appended[1], code
        elif language == "diff":
            yield "edit", re.findall(r"`([\w-]+/[\w/-]+\.\w+)`", before)[-1], code
        else:
            yield language, None, code


def follow(page, folder, commands=True):
    """Do all that a page says in a folder, and return the output. A failing command fails this."""
    output, program = "", ""
    for action, name, code in steps(page):
        if action == "sh" and (commands or code.startswith("mkdir")):
            output += shell(code, folder)
        elif action == "python":
            program += code
        elif name:
            old = "" if action == "save" else (folder / name).read_text(encoding="utf-8")
            new = _edited(old, code) if action == "edit" else old + code
            (folder / name).write_text(new, encoding="utf-8")
    return output + (shell(f"python -c {shlex.quote(program)}", folder) if program else "")


def _edited(text, diff):
    lines = diff.splitlines()
    old, new = ("\n".join(line[1:] for line in lines if line[0] in marks) for marks in (" -", " +"))
    assert text.count(f"\n{old}\n") == 1, f"the file has no single place for this edit:\n{diff}"
    return text.replace(f"\n{old}\n", f"\n{new}\n")
