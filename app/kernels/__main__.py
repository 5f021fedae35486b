"""`python -m app.kernels` fills the cache on all cores, so that the next start takes seconds."""

from app.kernels.loader import Loader, all_compiled

if __name__ == "__main__" and not all_compiled():
    print("Compiling the kernels, which takes about a minute", flush=True)
    Loader().load_all()
