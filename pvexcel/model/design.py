"""One site's system: which parts, and how many."""

from dataclasses import dataclass

from pvexcel.model.catalogue import MPPT, PWM
from pvexcel.model.fields import Record, choice, integer, text

LOAD_FOLLOWING, CYCLE_CHARGING = "load-following", "cycle-charging"
DISPATCH_RULES = (LOAD_FOLLOWING, CYCLE_CHARGING)
MAX_UNITS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Design(Record):
    """Counts are units, not strings. Inverter, controllers and cables follow from the rest."""

    site: str = text("Site", "The site that gets this design instead of the optimum.")
    module: str | None = text("Module", "A name from the catalogue.", None)
    modules: int = integer("Modules", "", "Number of modules.", 0, MAX_UNITS, 0)
    battery: str | None = text("Battery", "A name from the catalogue.", None)
    batteries: int = integer("Batteries", "", "Number of battery units.", 0, MAX_UNITS, 0)
    generator: str | None = text("Generator", "A name from the catalogue; blank is none.", None)
    turbine: str | None = text("Turbine", "A name from the catalogue.", None)
    turbines: int = integer("Turbines", "", "Number of turbines.", 0, 10_000, 0)
    dispatch: str | None = choice("Dispatch", "Blank takes the better rule.", DISPATCH_RULES, None)
    controller_type: str | None = choice("Controller type", "Blank takes the better.", (MPPT, PWM), None)
