namespace Hoosegow.Actors.Sessions;

/// <summary>How the host talks to the container of one call.</summary>
internal enum Exchange
{
    /// <summary>No protocol: the command is the container's first process, and stdout is output.</summary>
    Command,

    /// <summary>The gem's exchange, complete at the end of the stream.</summary>
    Classic,

    /// <summary>A method or a command, for a runner that has said "ready". Complete at the result.</summary>
    Extended,

    /// <summary>The call needs the extended exchange, and nothing has shown yet that the inmate speaks it.</summary>
    Presumed,
}
