"""What is used of pyHanko, imported without the warning that its support for DSA keys draws.

DSA keys are refused here, and the warning would be printed to everyone who verifies a report.
"""

import logging
import warnings

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "DSA is deprecated")
    from pyhanko.pdf_utils.generic import TextStringObject
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.fields import SigSeedSubFilter
    from pyhanko.sign.signers import PdfSignatureMetadata, SimpleSigner, sign_pdf
    from pyhanko.sign.validation.generic_cms import validate_sig_integrity
    from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
    from pyhanko_certvalidator.registry import SimpleCertificateStore

# Where nothing has set up logging, a damaged file would otherwise print pyHanko's tracebacks.
logging.getLogger("pyhanko").addHandler(logging.NullHandler())

__all__ = [
    "EmbeddedPdfSignature",
    "IncrementalPdfFileWriter",
    "PdfFileReader",
    "PdfSignatureMetadata",
    "SigSeedSubFilter",
    "SimpleCertificateStore",
    "SimpleSigner",
    "TextStringObject",
    "sign_pdf",
    "validate_sig_integrity",
]
