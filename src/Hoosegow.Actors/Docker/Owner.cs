using System.Globalization;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>Who a container belongs to, as its labels say.</summary>
/// <param name="Id">One sandbox in one process.</param>
/// <param name="Process">That process, if it could name itself.</param>
internal sealed record Owner(string Id, ProcessMark? Process)
{
    public const string IdLabel = "hoosegow.owner";
    public const string ProcessLabel = "hoosegow.process";
    public const string NumberLabel = "hoosegow.number";

    public static Owner ForThisProcess(IProcessTable processes) =>
        new(Random.Shared.GetHexString(12, lowercase: true), processes.Self);

    public static Owner Of(ContainerListResponse container) =>
        new(Label(container, IdLabel), ProcessMark.Parse(Label(container, ProcessLabel)));

    public static long NumberOf(ContainerListResponse container) =>
        long.TryParse(Label(container, NumberLabel), CultureInfo.InvariantCulture, out var number) ? number : 0;

    /// <summary>
    /// Labels pass from a container to an image committed from it, and on to strangers' containers. Names do not.
    /// </summary>
    public bool HasNamed(ContainerListResponse container) =>
        (container.Names ?? []).Any(name => name.StartsWith($"/hoosegow-{Id}-", StringComparison.Ordinal));

    public string NameFor(long number) => $"hoosegow-{Id}-{number}";

    public void Mark(CreateContainerParameters request, long number)
    {
        request.Name = NameFor(number);
        request.Labels[IdLabel] = Id;
        request.Labels[ProcessLabel] = Process?.ToString() ?? "";
        request.Labels[NumberLabel] = number.ToString(CultureInfo.InvariantCulture);
    }

    private static string Label(ContainerListResponse container, string name) =>
        container.Labels.TryGetValue(name, out var value) ? value : "";
}
