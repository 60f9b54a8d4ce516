"""The paper of Kiss, Németh and Vető, recomputed."""
