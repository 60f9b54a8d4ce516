"""The files that simlongevity writes and reads back. Each carries a format version."""

from simlongevity._files.atomic import DestinationError, require_ours, whole_file, write_text
from simlongevity._files.checkpoints import Checkpoint, checkpoint, is_unfinished, unfinished_record
from simlongevity._files.folders import require_our_folder, whole_folder
from simlongevity._files.formats import is_format, read_json, require_format, stamp, to_json
from simlongevity._files.models import (
    build_model,
    describe_model,
    has_own_law,
    load_model,
    require_model_destination,
    save_model,
)

__all__ = [
    "Checkpoint",
    "DestinationError",
    "build_model",
    "checkpoint",
    "describe_model",
    "has_own_law",
    "is_format",
    "is_unfinished",
    "load_model",
    "read_json",
    "require_format",
    "require_model_destination",
    "require_our_folder",
    "require_ours",
    "save_model",
    "stamp",
    "to_json",
    "unfinished_record",
    "whole_file",
    "whole_folder",
    "write_text",
]
