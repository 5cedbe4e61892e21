"""The stage that steps towards the seismic, and what is measured for it beforehand."""
