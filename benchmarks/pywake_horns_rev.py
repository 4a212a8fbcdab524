"""PyWake's wake losses at Horns Rev, with its own layout and turbine. Needs `pip install py_wake`."""

import py_wake
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site, wt_x, wt_y
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from py_wake.site import UniformWeibullSite

# What geowind makes of ERA5 there, 1997 to 2008.
ROSE = [0.048, 0.04, 0.045, 0.065, 0.084, 0.065, 0.07, 0.107, 0.127, 0.116, 0.131, 0.102]
SITES = {"ERA5": UniformWeibullSite(ROSE, [10.63] * 12, [2.31] * 12, ti=0.075), "its own wind": Hornsrev1Site()}

for wind, site in SITES.items():
    models = {
        "Jensen": py_wake.NOJ(site, V80(), k=0.041),
        "Gaussian": Bastankhah_PorteAgel_2014(site, V80(), k=0.0324555),
    }
    for name, model in models.items():
        farm = model(wt_x, wt_y)
        loss = 1 - farm.aep().sum(["wd", "ws"]) / farm.aep(with_wake_loss=False).sum(["wd", "ws"])
        print(f"PyWake {py_wake.__version__}, {wind}, {name}: {loss.mean():.2%} ({loss.min():.2%} to {loss.max():.2%})")
