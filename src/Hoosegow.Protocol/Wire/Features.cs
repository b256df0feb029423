namespace Hoosegow.Protocol.Wire;

/// <summary>The words in "ready" without which a runner would drop a part of a call in silence.</summary>
internal static class Features
{
    public const string NamedArguments = "kwargs";
    public const string HostFunctions = "host";
}
