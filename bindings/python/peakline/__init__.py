"""From raw mass spectra to monoisotopic masses, identifications and amounts.

Every command of the program is a function here, with its options as keyword arguments:

    ions = peakline.deisotope('run.mzML', ms_level=1)
    for spectrum in peakline.read('run.mzML'):
        ions = peakline.deisotope(spectrum.mz, spectrum.intensity)
    matches = peakline.search('run.mzML', fasta='proteins.fasta').to_pandas()
"""
from . import _library, _stages
from ._messages import ArgumentError, DataError, Error, FileError, InputWarning, PeaklineWarning
from ._results import Figure, File, Report, Result
from ._spectra import Spectra, read, write
from ._spectrum import Spectrum
from ._stages import *  # noqa: F401, F403
from ._table import Table

__version__: str = _library.functions.pk_version().decode()
__all__ = ['ArgumentError', 'DataError', 'Error', 'Figure', 'File', 'FileError', 'InputWarning',
           'PeaklineWarning', 'Report', 'Result', 'Spectra', 'Spectrum', 'Table', 'read', 'write']
__all__ += _stages.__all__
