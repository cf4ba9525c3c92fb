"""Rules for one and two states, most of which rest on the Jordan curve theorem."""
