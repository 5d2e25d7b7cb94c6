"""Plain text in the places where Streamlit expects Markdown."""

import re

import streamlit as st

FAULT = (
    "Something went wrong inside UQ Workbench, so there is no result. Your inputs and stored runs are "
    "unchanged; the server's log has the details."
)

# No more than needed, because screen readers are given a widget's label with its backslashes.
_MARKUP = re.compile(r"[\\`*_\[\]<>$~&|]|^[-+#:=]|(?<=\d)[.)](?= |$)|#$")
# Bare links, :emoji: and arrows are found after escapes are resolved, so an invisible joiner splits them.
_LIVE_AFTER_ESCAPING = re.compile(r":(?=\S)|www(?=\.)|@(?=[^\W\d])|[-<>~](?=[-=>])", re.IGNORECASE)
_WITHIN_A_FIGURE = re.compile(r" (?=[=±%])|(?<=[=±]) ")


def escaped(text: str) -> str:
    """Markdown that shows as exactly `text`, on one line."""
    split = _LIVE_AFTER_ESCAPING.sub("\\g<0>\u2060", " ".join(text.split()))
    return _MARKUP.sub(r"\\\g<0>", split)


def unbroken(text: str) -> str:
    """So that no line ends within ``k = 1``, ``95 %`` or ``0.3 ± 0.1``."""
    return _WITHIN_A_FIGURE.sub("\N{NO-BREAK SPACE}", text)


def show_error(message: str) -> None:
    st.error(escaped(message), icon=":material/error:")


def show_warning(message: str) -> None:
    st.warning(escaped(message), icon=":material/warning:")


def show_caption(text: str) -> None:
    if text:
        st.caption(escaped(text))
