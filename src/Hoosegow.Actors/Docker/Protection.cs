namespace Hoosegow.Actors.Docker;

/// <summary>Something that the sandbox asks of an engine, and that an engine may fail to give.</summary>
/// <param name="Name">As messages call it.</param>
/// <param name="MayBeWaived">Whether <c>engine.accept-unenforced-limits</c> runs calls without it.</param>
internal sealed record Protection(string Name, bool MayBeWaived)
{
    public static readonly Protection Memory = new("memory", MayBeWaived: true);
    public static readonly Protection Swap = new("swap", MayBeWaived: true);
    public static readonly Protection Cpu = new("CPU", MayBeWaived: true);
    public static readonly Protection Pids = new("pids", MayBeWaived: true);
    public static readonly Protection Seccomp = new("seccomp", MayBeWaived: true);
    public static readonly Protection Runtime = new("runtime", MayBeWaived: false);
    public static readonly Protection User = new("user", MayBeWaived: false);
    public static readonly Protection Network = new("network", MayBeWaived: false);
    public static readonly Protection ReadOnlyRoot = new("read-only root", MayBeWaived: false);
    public static readonly Protection Scratch = new("scratch", MayBeWaived: false);
    public static readonly Protection Capabilities = new("capabilities", MayBeWaived: false);
    public static readonly Protection NoNewPrivileges = new("no-new-privileges", MayBeWaived: false);

    public override string ToString() => Name;
}
