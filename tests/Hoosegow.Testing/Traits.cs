namespace Hoosegow.Testing;

/// <summary>
/// The trait that puts a test among those that scripts/test-engines runs on other engines. A test without it needs no
/// engine, or starts its own.
/// </summary>
internal static class Matrix
{
    public const string Name = "Matrix";

    /// <summary>
    /// The few core and containment tests that an emulated engine runs without --thorough: what cgroup v2 or a
    /// rootless engine could change. Each container costs seconds there.
    /// </summary>
    public const string Essential = "Essential";

    /// <summary>Calls, commands and a container's settings.</summary>
    public const string Core = "Core";

    /// <summary>Hostile inmates, isolation and recovery.</summary>
    public const string Containment = "Containment";

    /// <summary>The other tests of an engine, which never run under emulation.</summary>
    public const string Wider = "Wider";
}

/// <summary>The trait that keeps a test from the engines that lack something.</summary>
internal static class Needs
{
    public const string Name = "Needs";

    /// <summary>It measures wall-clock time, or races a short deadline. It runs alone, and not under emulation.</summary>
    public const string Speed = "Speed";

    /// <summary>The engine must share the tests' /tmp or loopback. One in an emulated machine does not.</summary>
    public const string ThisMachine = "ThisMachine";

    /// <summary>It needs process isolation, the host's network or its mount table. gVisor has none of them.</summary>
    public const string HostKernel = "HostKernel";
}
