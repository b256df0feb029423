namespace Hoosegow.Testing;

/// <summary>
/// The trait that puts a test among those that scripts/test-engines runs on other engines. A test without it needs no
/// engine, or starts its own.
/// </summary>
internal static class Matrix
{
    public const string Name = "Matrix";

    /// <summary>Calls, commands and a container's settings. Run on every engine.</summary>
    public const string Core = "Core";

    /// <summary>Hostile inmates, isolation and recovery. Run on every engine.</summary>
    public const string Containment = "Containment";

    /// <summary>The other tests of an engine, which would take too long under emulation.</summary>
    public const string Wider = "Wider";
}

/// <summary>The trait that keeps a test from the engines that lack something.</summary>
internal static class Needs
{
    public const string Name = "Needs";

    /// <summary>It measures wall-clock time, or races a short deadline. An emulated machine is too slow.</summary>
    public const string Speed = "Speed";

    /// <summary>The engine must share the tests' /tmp or loopback. One in an emulated machine does not.</summary>
    public const string ThisMachine = "ThisMachine";

    /// <summary>The container must run on Linux itself, and not on gVisor.</summary>
    public const string HostKernel = "HostKernel";
}
