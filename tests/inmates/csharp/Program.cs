using Hoosegow.Inmate;
using TestInmate;

// With arguments it is a command, which plants and looks for what the methods do.
switch (args)
{
    case ["plant", var what]:
        Subject.Plant(what);
        return 0;
    case ["look"]:
        Console.Write(Subject.Look());
        return 0;
    case ["hide"]:
        Subject.Hide();
        return 0;
    default:
        return InmateRunner.Run(() => new Subject());
}
