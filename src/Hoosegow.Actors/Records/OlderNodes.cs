namespace Hoosegow.Actors.Records;

/// <summary>
/// A node of release 0.1.0 skips the keys that it does not know, so it would run a call without its named arguments,
/// its host functions or its limit. The record of such a call therefore holds a file whose name that node refuses. It
/// then rejects the call before it runs, as a worker and as a job's node alike, and quotes the name.
/// </summary>
internal static class OlderNodes
{
    /// <summary>Stored jobs hold it, so it can never change.</summary>
    public const string Tripwire = "/named arguments and host functions need a newer release of Hoosegow on this node";

    /// <summary>For a CPU time limit, and for a <see cref="CommandRecord"/>. It can never change either.</summary>
    public const string WardenTripwire = "/CPU time limits and this command need a newer release of Hoosegow";

    /// <summary>That node would let two tenants' calls meet in one container.</summary>
    public const string TenantTripwire = "/tenants need a newer release of Hoosegow";

    /// <summary>The message of a rejection, in plain words if it is about a tripwire.</summary>
    public static string Explain(string rejection)
    {
        if (rejection.Contains(TenantTripwire, StringComparison.Ordinal))
        {
            return "The call names a tenant, and reached a node whose release is too old to keep tenants apart. "
                + "Upgrade every node.";
        }

        if (rejection.Contains(WardenTripwire, StringComparison.Ordinal))
        {
            return "The call has a CPU time limit, or is a command with isolation 'process', files, variables, "
                + "a working directory or a lease, and reached a node whose release is too old for that. "
                + "Upgrade every node.";
        }

        return rejection.Contains(Tripwire, StringComparison.Ordinal)
            ? "The call has named arguments or host functions, and reached a node whose release is too old for them. "
                + "Upgrade every node."
            : rejection;
    }
}
