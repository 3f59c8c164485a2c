"""Why a gap is open, in a sentence. Nothing here is trusted: a hint changes no bound."""
