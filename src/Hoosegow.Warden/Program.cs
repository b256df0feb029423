using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden;

return args switch
{
    [] => WardenProgram.Run(inmate: [], canFork: false),
    ["worker", _, ..] => WardenProgram.Run(args[1..], canFork: false),
    ["fork-server", _, ..] => WardenProgram.Run(args[1..], canFork: true),

    // Shows that this build can run in an image.
    ["check"] => 0,
    _ => ShowUsage(),
};

static int ShowUsage()
{
    const int WrongUse = 2;
    Descriptors.Write(Descriptors.Stderr, "Usage: warden [worker|fork-server PROGRAM [ARGUMENT...]]\n"u8);
    return WrongUse;
}
