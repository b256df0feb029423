namespace Hoosegow.Cli.Client;

/// <summary>The node could not be reached, or the connection broke.</summary>
internal sealed class NodeLostException(string message, bool wasSent) : FailureException(message)
{
    /// <summary>The request may have arrived, and so its call may have run.</summary>
    public bool WasSent => wasSent;
}
