"""Of how many arguments to tuple inputs the size is known."""

from nf_module_hooks.core.flow.fit import Feed, size
from nf_module_hooks.core.flow.shapes import OPEN
from nf_module_hooks.core.project.discovery import find_project


def sites(root):
    """For each such argument in the pipeline, whether the size is known on every route and for every caller."""
    project = find_project(str(root))
    known = {}
    for path in project.flows.keys:
        for feed in project.flows.of(path).uses:
            if isinstance(feed, Feed) and feed.demand.kind == "tuple":
                shapes = [option.shape for option in feed.options if option.shape.kind != "nothing"]
                verdicts = known.setdefault(feed.site, [])
                if any(size(shape) is None and shape.kind not in OPEN for shape in shapes):
                    verdicts.append(False)
                elif shapes and all(shape.kind not in OPEN for shape in shapes):  # else a caller tells, if there is one
                    verdicts.append(True)
    return {site: bool(verdicts) and all(verdicts) for site, verdicts in known.items()}
