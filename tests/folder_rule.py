"""An import-linter contract: a folder's `__init__` is its interface, and nobody reaches past it."""

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output


class FolderInterface(Contract):
    """An import may enter one folder that the importer is outside of, and must stop there.

    The top-level packages do not count as folders, and their public modules are open to all.
    """

    def check(self, graph: ImportGraph, verbose: bool, **kwargs: object) -> ContractCheck:
        """Find every import that goes too deep."""
        roots = self.session_options["root_packages"]
        breaches = [
            f"{importer} -> {imported}"
            for importer in sorted(graph.modules)
            for imported in sorted(graph.find_modules_directly_imported_by(importer))
            if imported.split(".")[0] in roots and _too_deep(importer, imported)
        ]
        return ContractCheck(kept=not breaches, metadata={"breaches": breaches})

    def render_broken_contract(self, check: ContractCheck) -> None:
        """List those imports."""
        for breach in check.metadata["breaches"]:
            output.print_error(breach)


def _too_deep(importer: str, imported: str) -> bool:
    folder = imported.rpartition(".")[0]
    inside = f"{importer}.".startswith(f"{folder}.")
    return "." in folder and not inside
