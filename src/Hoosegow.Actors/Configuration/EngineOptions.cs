using Hoosegow.Actors.Configuration;

namespace Hoosegow.Actors;

/// <summary>How the engine is reached.</summary>
public sealed class EngineOptions
{
    internal EngineOptions() { }

    /// <summary>
    /// A unix://, npipe:// or tcp:// address. If null: DOCKER_HOST, then the current docker context, then the usual
    /// socket.
    /// </summary>
    public string? Host { get; set; }

    /// <summary>
    /// A folder with ca.pem, cert.pem and key.pem. Setting it turns TLS on, as DOCKER_TLS_VERIFY does.
    /// </summary>
    [PathOption]
    public string? CertPath { get; set; }

    /// <summary>
    /// An engine that is silent for this long counts as down, and its running calls end as unavailable.
    /// </summary>
    public TimeSpan Timeout { get; set; }

    /// <summary>
    /// Runs calls even on an engine that does not enforce the memory, swap, CPU or pids limit, or seccomp.
    /// </summary>
    public bool AcceptUnenforcedLimits { get; set; }
}
