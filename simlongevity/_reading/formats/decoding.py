"""From bytes to text."""

import codecs
import re

from analytic._core import InputError
from simlongevity._reading.log import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 932, 949, 950, 1253, 1254, 1255, 1256)]
_CODE_PAGES += ["gb18030", "cp1257", "cp850", "mac_roman"]
_DECLARED = re.compile(rb"<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*[\"']?([\w-]+)", re.I)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western text has its accented letters one or two at a time, and no symbols inside its words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[A-Za-z][¡-¬®-³µ-¿ƒ†‡ˆ‰‹›˜™][A-Za-z]|[a-z][À-Þ]")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return a file's text. An encoding that had to be guessed is reported in `notes`."""
    if encoding is not None:
        return _strictly(data, encoding).removeprefix("\ufeff")
    for mark, name in _MARKS:
        if data.startswith(mark) and name != "utf-8-sig":
            return _strictly(data, name)
    data = data.removeprefix(codecs.BOM_UTF8)
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return _strictly(data, "utf-16-be" if even > odd else "utf-16-le")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > max(2, len(head) / 20):
        raise InputError("the file holds no table: it is neither text nor a known kind of workbook")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy(data, notes)


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, TypeError):
        raise InputError(
            f"encoding must be a text encoding such as 'utf-8' or 'cp1252', not {encoding!r}"
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line} is not valid {encoding}; name the right encoding with "
            f"{option('encoding')}"
        ) from None


def _legacy(data: bytes, notes: list[str]) -> str:
    if declared := _DECLARED.search(data[:4096]):
        name = declared[1].decode().lower()
        try:
            return data.decode("cp1252" if name in ("iso-8859-1", "latin1") else name)
        except (LookupError, UnicodeError):
            pass  # The declaration is wrong, so the bytes must speak for themselves.
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    stray = len(_STRAY_BYTE.findall(as_utf8))
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * stray:
        notes.append("The file is UTF-8 with some stray bytes, which were read as cp1252.")
        return _STRAY_BYTE.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"),
            data.decode("utf-8", "surrogateescape"),
        )
    name = _code_page(sample)
    notes.append(
        f"The file is not UTF-8 and was read as {name}. If names look wrong, set "
        f"{option('encoding')}."
    )
    return data.decode(name, "replace")


def _code_page(sample: bytes) -> str:
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Digits and plain words fit every code page, and would drown the evidence.
    telling = b" ".join(word for word in re.split(rb"[\s,;]+", sample) if not word.isascii())
    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding
