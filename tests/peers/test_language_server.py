"""`conifer lsp`, through the client of pygls."""

import asyncio

from harness import CONIFER
from lsprotocol import types
from pygls.lsp.client import LanguageClient

MODEL = """param n := 2;  # 🌲
var x "how much" {1..n} >= 1;
minimize cost: sum{i in 1..n} (exp(x[i]) - log(x[i]));
s.t. room: x[1] + x[2] <= 5;
"""


class Editor:
    def __init__(self, path):
        self.client = LanguageClient("tests", "1")
        self.uri = path.as_uri()
        self.published = asyncio.Queue()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def take(parameters):
            self.published.put_nowait(parameters.diagnostics)

    async def open(self, text):
        await self.client.start_io(CONIFER, "lsp")
        await self.client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
        item = types.TextDocumentItem(self.uri, "conifer", 1, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.published.get()

    async def change(self, text):
        document = types.VersionedTextDocumentIdentifier(version=2, uri=self.uri)
        changes = [types.TextDocumentContentChangeWholeDocument(text)]
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, changes))
        return await self.published.get()

    async def ask(self, what, line, character):
        parameters = getattr(types, f"{what.title()}Params")(
            types.TextDocumentIdentifier(self.uri), types.Position(line, character)
        )
        return await getattr(self.client, f"text_document_{what}_async")(parameters)


def edit(path, session):
    async def whole():
        editor = Editor(path)
        try:
            await asyncio.wait_for(session(editor), 30)
        finally:
            await editor.client.shutdown_async(None)
            editor.client.exit(None)
            await editor.client.stop()

    asyncio.run(whole())


def test_errors_follow_the_typing(tmp_path):
    async def session(editor):
        assert not await editor.open(MODEL)
        (error,) = await editor.change((MODEL + "/* 🌲 */ s.t. c: y >= 0;").replace("\n", "\r\n"))
        assert ("`y`" in error.message, error.range.start) == (True, types.Position(4, 17))
        (error,) = await editor.change(MODEL.replace("- log", "+ log"))
        assert "convex" in error.message
        assert not await editor.change("set S; var x{S}; minimize o: sum{s in S} x[s];")

    edit(tmp_path / "a plan.mod", session)


def test_hover_definition_and_completion(tmp_path):
    async def session(editor):
        await editor.open(MODEL)
        assert 'var x "how much" {1..n} >= 1;' in (await editor.ask("hover", 3, 11)).contents.value
        assert "is concave" in (await editor.ask("hover", 2, 44)).contents.value
        assert "must be convex, and is convex" in (await editor.ask("hover", 2, 10)).contents.value
        assert (await editor.ask("definition", 3, 11)).range.start == types.Position(1, 4)
        assert await editor.change(MODEL + "display ro")
        assert {"room", "round"} <= {item.label for item in await editor.ask("completion", 4, 10)}
        await editor.change(MODEL + "display room.du")
        assert [item.label for item in await editor.ask("completion", 4, 15)] == ["dual", "dunbdd"]

    edit(tmp_path / "m.mod", session)


def test_data_beside_the_model_is_used_and_nothing_is_written(tmp_path):
    (tmp_path / "m.dat").write_text("param a := -1;")

    async def session(editor):
        text = f"param a; var x; minimize o: a * x^2; print 1 > '{tmp_path}/out'; solve; print 2 > '{tmp_path}/out';"
        (error,) = await editor.open(text)
        assert "convex" in error.message

    edit(tmp_path / "m.mod", session)
    assert not (tmp_path / "out").exists()
