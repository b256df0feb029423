namespace Hoosegow.Actors.Records;

/// <summary>
/// A node of release 0.1.0 skips the keys that it does not know, so it would run a call without its named arguments or
/// its host functions. The record of such a call therefore holds a file whose name that node refuses. It then rejects
/// the call before it runs, as a worker and as a job's node alike, and quotes the name.
/// </summary>
internal static class OlderNodes
{
    /// <summary>Stored jobs hold it, so it can never change.</summary>
    public const string Tripwire = "/named arguments and host functions need a newer release of Hoosegow on this node";

    private const string Refusal =
        "The call has named arguments or host functions, and reached a node whose release is too old for them. "
        + "Upgrade every node.";

    /// <summary>The message of a rejection, in plain words if it is about <see cref="Tripwire"/>.</summary>
    public static string Explain(string rejection) =>
        rejection.Contains(Tripwire, StringComparison.Ordinal) ? Refusal : rejection;
}
