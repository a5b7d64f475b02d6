from passplan.cli import main

if __name__ == "__main__":  # The service's helper processes import this module again.
    main(prog_name="passplan")
