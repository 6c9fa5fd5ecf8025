import importlib
import os
import sys

SECTIONS = ("quality", "speed", "islands", "known_fronts", "size")

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # every peer gets one core
    if set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"Choose from: {', '.join(SECTIONS)}")
    for name in sys.argv[1:] or SECTIONS:
        section = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {section.__doc__}\n", flush=True)
        section.main()
