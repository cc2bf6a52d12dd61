"""Paris as Alfonsi and Vadillo (2024) tabled it, with rho at zero as in their pricing."""

from datetime import date

from degreedesk.quant.models.parameters import Parameters

PARIS = Parameters(
    origin=date(1980, 1, 1),
    alpha0=10.868,
    beta0=0.00013,
    alpha=(-3.54,),
    beta=(-6.993,),
    kappa=0.23,
    gamma0=5.603,
    gamma=(0.201, -0.266),
    delta=(0.358, 0.459),
    K=0.396,
    eta2=1.043,
    rho=0.0,
)
