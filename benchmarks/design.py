"""Design a building of many radiators from its pipes."""

import argparse
import random
import time

from commissioning.design import result
from commissioning.job import log
from commissioning.job.job import Job
from commissioning.plant.circuits import Circuit
from commissioning.plant.design_input import Demand, DesignSettings, PipeSection
from commissioning.plant.details import Details
from commissioning.valves.catalogue import Catalogue

PER_RISER = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--radiators", type=int, default=2000)
    risers, draw = parser.parse_args().radiators // PER_RISER, random.Random(1)
    valve, lockshield = map(Catalogue().find, ("Herz TS-98-V DN15", "Herz RL-5 straight DN15"))
    circuits, sections = list[Circuit](), list[PipeSection]()
    for r in range(risers):
        circuits.append(Circuit(f"R{r}", order=len(circuits)))
        sections.append(PipeSection(f"main {r}", f"R{r}..R{risers - 1}", 6, zeta=0.5))
        for n in range(PER_RISER):
            id_, load_w = f"R{r}.{n}", draw.uniform(400, 1500)
            demand = Demand(
                load_w=load_w, rated_w=load_w * draw.uniform(2, 3), lockshield=lockshield
            )
            circuits.append(Circuit(id_, f"R{r}", valve, order=len(circuits), demand=demand))
            sections.append(PipeSection(f"up {id_}", f"{id_}..R{r}.{PER_RISER - 1}", 3, zeta=0.5))
            sections.append(PipeSection(f"to {id_}", id_, 2, zeta=8))
    job = Job.in_memory(Details(), circuits)
    job.record([log.DesignSet(DesignSettings(60)), log.SectionsSet(tuple(sections))])
    start = time.perf_counter()
    found = result.work_out(job.state).presettings
    assert found is not None
    print(
        f"{risers * PER_RISER} radiators, {len(sections)} sections: "
        f"{time.perf_counter() - start:.2f} s, index {found.index}"
    )


if __name__ == "__main__":
    main()
