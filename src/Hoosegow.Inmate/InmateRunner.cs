using System.Diagnostics.CodeAnalysis;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Methods;
using Hoosegow.Inmate.Warden;
using Hoosegow.Inmate.Worker;
using PolyType;
using PolyType.ReflectionProvider;

// Makes the shape generator describe the T of an inmate's IProgress<T> parameters.
[assembly: TypeShapeExtension(typeof(IProgress<>), IncludeMethods = MethodShapeFlags.PublicInstance)]

namespace Hoosegow.Inmate;

/// <summary>
/// Serves the public methods of a class to the host. Make it the only line of <c>Main</c>:
/// <c>return InmateRunner.Run(() => new MyInmate());</c>. Unless the image has a warden of its own, the program is
/// started twice, once to relay output and once to run calls, and only the second creates the inmate.
/// </summary>
public static class InmateRunner
{
    private const string NeedsShapes =
        "For Native AOT, make the inmate class partial and mark it "
        + "[PolyType.GenerateShape(IncludeMethods = PolyType.MethodShapeFlags.AllPublic)].";

    /// <summary>Serves an ordinary class.</summary>
    /// <param name="create">Creates the inmate. Its cost is paid before a call arrives.</param>
    /// <returns>The exit code for <c>Main</c>.</returns>
    [RequiresUnreferencedCode(NeedsShapes)]
    [RequiresDynamicCode(NeedsShapes)]
    public static int Run(Func<object> create) =>
        Start(() =>
        {
            var inmate = create();
            return new MethodTable(inmate, inmate.GetType(), new(() => ReflectionTypeShapeProvider.Default));
        });

    /// <summary>Serves a class with generated type shapes, as Native AOT needs.</summary>
    /// <param name="create">Creates the inmate. Its cost is paid before a call arrives.</param>
    /// <returns>The exit code for <c>Main</c>.</returns>
    public static int Run<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] T>(Func<T> create)
        where T : class, IShapeable<T> =>
        Start(() => new MethodTable(create(), typeof(T), new(() => T.GetTypeShape().Provider)));

    private static int Start(Func<MethodTable> load)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new PlatformNotSupportedException("An inmate runs only on Linux. Call it through a Docker engine.");
        }

        return Channel.IsWorker() ? WorkerProgram.Run(load) : WardenProgram.RunBuiltIn();
    }
}
