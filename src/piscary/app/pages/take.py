"""Step 5: take it away."""

from piscary.app.workspace import Download, Page, file_stem


class Take(Page):
    name, title = "take", "Take it away"

    @property
    def stem(self) -> str:
        return file_stem(self.work.editor.scenario.name)

    def on_export(self, kind: str) -> None:
        work, scenario = self.work, self.work.editor.finished()
        work.export(kind, scenario.name, lambda progress: work.run(scenario, progress))

    def on_scenario(self) -> None:
        file = Download(f"{self.stem}.toml", self.work.editor.finished().to_toml().encode())
        self.work.downloading = "scenario"
        self.work.download.start(lambda _: file)
