namespace Hoosegow.Protocol.Wire;

/// <summary>The words in "ready" without which a runner would drop a part of a call in silence.</summary>
internal static class Features
{
    public const string NamedArguments = "kwargs";
    public const string HostFunctions = "host";
    public const string Commands = "command";

    /// <summary>It takes <see cref="CallTerms"/>: it enforces their limits, and tells the usage.</summary>
    public const string Limits = "limits";
}
