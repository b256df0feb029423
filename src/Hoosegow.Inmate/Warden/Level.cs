namespace Hoosegow.Inmate.Warden;

/// <summary>What "ready" promises about the calls after the first.</summary>
internal enum Level
{
    /// <summary>The same worker takes them.</summary>
    Shared,

    /// <summary>Each gets a new worker, and finds nothing of the one before.</summary>
    Process,
}
