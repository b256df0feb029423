namespace Hoosegow.Inmate.Warden;

/// <summary>What becomes of all that a call leaves.</summary>
internal enum Level
{
    /// <summary>It stays, as in a lease, and the same worker takes the next call.</summary>
    Shared,

    /// <summary>Its processes are ended, and the host sends no other call.</summary>
    Container,

    /// <summary>The next call gets a new process, and finds nothing of the one before.</summary>
    Process,
}
