"""From weather to module power with nothing cached, and the study of the resource."""

from dataclasses import replace
from itertools import count

from benchmarks.peer import best_seconds, design_year_seconds, report
from pvexcel.book.examples import example_project
from pvexcel.model.project import Project
from pvexcel.physics.module import fit_module
from pvexcel.studies.resource import resource
from pvexcel.studies.resource_study import resource_study
from pvexcel.studies.search import optimize

_runs = count(1)


def _module_years(project: Project) -> None:
    fit_module.cache_clear()
    source = resource(project.with_settings(sun_offset_min=next(_runs) / 1000))  # misses every cache
    for module in project.modules:
        source.module_power_w(module)


def main() -> None:
    village = example_project("village")
    optimum, peer_s = optimize(village), design_year_seconds()
    report("Synthetic year and the village's modules", best_seconds(lambda: _module_years(village)), peer_s)
    for rows in (100, 1000):
        modules = tuple(replace(village.modules[0], pmax_w=100 + row / rows) for row in range(rows))
        project = replace(village, modules=modules)
        report(f"The same with {rows} modules", best_seconds(lambda p=project: _module_years(p), 2), peer_s)
    report("Resource study of the village", best_seconds(lambda: resource_study(village, optimum), 2), peer_s)


if __name__ == "__main__":
    main()
