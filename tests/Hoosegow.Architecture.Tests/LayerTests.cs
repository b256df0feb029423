using System.Reflection;
using System.Runtime.CompilerServices;

namespace Hoosegow.Architecture.Tests;

public sealed class LayerTests
{
    private static readonly Dictionary<string, Package> Loaded = Layers.Packages.Keys.ToDictionary(
        name => name,
        name => new Package(name, sources: $"src/{name}")
    );

    public static TheoryData<string> Packages => [.. Layers.Packages.Keys];

    [Theory]
    [MemberData(nameof(Packages))]
    public void A_package_uses_only_the_packages_below_it(string name)
    {
        var used = Loaded[name].Assembly.GetReferencedAssemblies().Select(reference => reference.Name ?? "");

        AssertNone(used.Intersect(Layers.Packages.Keys).Except(Layers.Packages[name]));
    }

    [Theory]
    [MemberData(nameof(Packages))]
    public void Every_type_is_in_a_folder_and_every_folder_has_a_place_in_the_order(string name)
    {
        var package = Loaded[name];
        var compiled = package.Assembly.GetTypes().Select(Package.NameOf).Where(IsOurs);

        AssertNone(compiled.Except(package.FolderOf.Keys));
        Assert.Equal(Layers.Folders[name].Order(), package.FolderOf.Values.Distinct().Order());
    }

    [Theory]
    [MemberData(nameof(Packages))]
    public void A_folder_uses_only_the_folders_before_it(string name) =>
        AssertNone(Loaded[name].UsesAgainst(Layers.Folders[name]));

    [Fact]
    public void The_other_packages_use_the_seam_and_no_other_internal_type_of_the_core()
    {
        var core = Loaded[Layers.Core];
        var used = Loaded
            .Values.Where(package => package != core)
            .SelectMany(package => package.InternalsUsedOf(core))
            .Select(name => name[$"{Layers.Core}.".Length..])
            .ToList();
        var seam = Layers.Seam.Values.SelectMany(types => types).ToList();

        AssertNone(used.Except(seam).Select(type => $"{type} is not in the seam."));
        AssertNone(seam.Except(used).Select(type => $"{type} can leave the seam."));
    }

    [Fact]
    public void The_interpreter_can_use_only_the_cores_public_api_and_the_core_needs_nothing_of_its()
    {
        var core = Loaded[Layers.Core].Assembly;
        var friends = core.GetCustomAttributes<InternalsVisibleToAttribute>().Select(grant => grant.AssemblyName);

        Assert.DoesNotContain(Layers.Interpreter, friends);
        Assert.DoesNotMatch(@"Extensions\.AI|CodeAnalysis", string.Join(' ', core.GetReferencedAssemblies().ToList()));
    }

    [Fact]
    public void Only_the_docker_folder_knows_the_engines_client_library()
    {
        var folders = Loaded.Values.SelectMany(package => FoldersThatUse("Docker.DotNet.", package));

        Assert.Equal(["Docker"], folders.Distinct());
    }

    [Fact]
    public void A_planted_use_of_a_later_folder_is_found_wherever_it_hides()
    {
        var planted = new Package("Hoosegow.Architecture.Tests", sources: "tests/Hoosegow.Architecture.Tests/Planted");

        var found = planted.UsesAgainst(["Low", "High"]).Select(use => use.User.Split('.')[^1]);

        Assert.Equal(
            ["InAsyncMethod", "InIterator", "InLambda", "InNestedType", "InPattern", "InTypeArgument"],
            found.Order()
        );
    }

    private static bool IsOurs(string name) => name.StartsWith("Hoosegow.", StringComparison.Ordinal);

    private static IEnumerable<string> FoldersThatUse(string prefix, Package package) =>
        package
            .Uses.Where(use => use.Used.StartsWith(prefix, StringComparison.Ordinal))
            .Select(use => package.FolderOf[use.User]);

    /// <summary>Unlike Assert.Empty, it lists every one in full.</summary>
    private static void AssertNone<T>(IEnumerable<T> faults)
    {
        var lines = faults.Select(fault => $"{fault}").Order().ToList();
        Assert.True(lines.Count == 0, string.Join('\n', lines));
    }
}
