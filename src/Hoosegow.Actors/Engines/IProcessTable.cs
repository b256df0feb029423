namespace Hoosegow.Actors.Engines;

/// <summary>The processes that this one can look up.</summary>
internal interface IProcessTable
{
    /// <summary>This process, for other hosts to look up later. Null if they could not.</summary>
    ProcessMark? Self { get; }

    /// <summary>Null where this table cannot tell: the process is another machine's, container's or user's.</summary>
    bool? IsAlive(ProcessMark process);
}

/// <summary>One process, in the form that a container's label holds.</summary>
/// <param name="Table">Names the table in which the id means something. It has no spaces.</param>
/// <param name="Id">The process id.</param>
/// <param name="Started">Tells the process from a later one with the same id. The unit is the table's.</param>
internal sealed record ProcessMark(string Table, int Id, long Started)
{
    public static ProcessMark? Parse(string label) =>
        label.Split(' ') is [var table, var idText, var startedText]
        && int.TryParse(idText, out var id)
        && long.TryParse(startedText, out var started)
            ? new ProcessMark(table, id, started)
            : null;

    public override string ToString() => FormattableString.Invariant($"{Table} {Id} {Started}");
}
