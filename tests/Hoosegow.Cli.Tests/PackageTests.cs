using System.IO.Compression;
using System.Text.RegularExpressions;
using static Hoosegow.Testing.TestProcess;

namespace Hoosegow.Cli.Tests;

public sealed partial class PackageTests
{
    [Fact]
    public async Task The_packages_alone_are_enough_to_install_the_tool_write_inmates_and_call_them_from_an_application()
    {
        using var outside = new TempFolder();

        // A version of its own, so that no copy in the package cache can stand in for what was just packed.
        var version = $"0.0.0-test{Guid.NewGuid():N}"[..22];
        var (feed, tool) = (outside.At("feed"), outside.At("tools/hoosegow"));
        outside.Write(
            "nuget.config",
            $"""<configuration><packageSources><add key="hoosegow" value="{feed}" /></packageSources></configuration>"""
        );
        var images = new List<string>();
        try
        {
            await RunAsync([
                Repository.At("scripts/pack"),
                feed,
                $"-p:Version={version}",
                "--artifacts-path",
                outside.At("build"),
            ]);
            Assert.All((string[])["Protocol", "Inmate", "Actors", "Actors.Cluster", "Actors.Jobs", "Cli"], name =>
            {
                using var package = ZipFile.OpenRead(Path.Combine(feed, $"Hoosegow.{name}.{version}.nupkg"));
                Assert.Superset(
                    new HashSet<string> { "README.md", $"Hoosegow.{name}.xml" },
                    package.Entries.Select(entry => entry.Name).ToHashSet()
                );
                Assert.True(File.Exists(Path.Combine(feed, $"Hoosegow.{name}.{version}.snupkg")));
            });
            await RunAsync(
                [
                    "dotnet",
                    "tool",
                    "install",
                    "Hoosegow.Cli",
                    "--version",
                    version,
                    "--source",
                    feed,
                    "--tool-path",
                    outside.At("tools"),
                ],
                folder: outside.Path
            );
            foreach (var language in (string[])["csharp", "python"])
            {
                await RunAsync([tool, "init", language, "--language", language], folder: outside.Path);
                images.Add(
                    (
                        await RunAsync(
                            [tool, "build", language, "--set", "images.base-image=host"],
                            folder: outside.Path
                        )
                    ).Lines[^1]
                );
            }

            outside.Write(
                "app/App.csproj",
                $"""
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings></PropertyGroup>
                  <ItemGroup><PackageReference Include="Hoosegow.Actors" Version="{version}" /></ItemGroup>
                </Project>
                """
            );
            outside.Write(
                "app/Program.cs",
                """
                using Hoosegow.Actors;

                var system = Akka.Actor.ActorSystem.Create("app", "akka { loglevel = off, stdout-loglevel = off }");
                foreach (var folder in args)
                {
                    var sandbox = Sandbox.Start(system, o => (o.Inmate, o.Images.BaseImage) = (folder, "host"), name: folder);
                    Console.WriteLine((await sandbox.CallAsync(new Call("greet", folder))).GetValue<string>());
                }

                await system.Terminate();
                """
            );

            var app = await RunAsync(
                ["dotnet", "run", "--project", "app", "--", "csharp", "python"],
                folder: outside.Path
            );

            Assert.Equal(["Hello, csharp!", "Hello, python!"], app.Lines[^2..]);
            Assert.DoesNotMatch(
                "Cluster|Sql|AspNetCore",
                string.Join(
                    ' ',
                    Directory
                        .GetFiles(outside.At("app/bin"), "*.dll", SearchOption.AllDirectories)
                        .Select(Path.GetFileName)
                )
            );
            Assert.Equal(
                2,
                (
                    await new TestProcess(
                        [tool, "init", "python", "--language", "python"],
                        folder: outside.Path
                    ).FinishAsync()
                ).ExitCode
            );
        }
        finally
        {
            await Task.WhenAll(images.Select(TestEngine.Shared.RemoveImageAsync));
            var cache = (await RunAsync(["dotnet", "nuget", "locals", "global-packages", "--list"]))
                .Stdout.Split(": ")[1]
                .Trim();
            Directory
                .GetDirectories(cache, "hoosegow.*")
                .Select(package => Path.Combine(package, version))
                .Where(Directory.Exists)
                .ToList()
                .ForEach(copy => Directory.Delete(copy, recursive: true));
        }
    }

    [Fact]
    public void Every_CSharp_block_in_the_manual_is_code_that_the_build_compiles()
    {
        // The formatter lays out the compiled copy, and the page its own.
        static string Squeeze(string code) => string.Concat(code.Where(c => !char.IsWhiteSpace(c)));
        var compiled = Squeeze(
            string.Join(
                '\n',
                ((string[])["samples/csharp", "samples/host", "tests/Hoosegow.Manual"])
                    .SelectMany(folder => Directory.GetFiles(Repository.At(folder), "*.cs"))
                    .Select(File.ReadAllText)
            )
        );
        var blocks = Pages()
            .SelectMany(page => CodeBlock().Matches(File.ReadAllText(page)))
            .Select(block => Squeeze(block.Groups[1].Value))
            .ToList();

        Assert.NotEmpty(blocks);
        Assert.All(blocks, block => Assert.True(compiled.Contains(block, StringComparison.Ordinal), block));
    }

    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file() =>
        Assert.All(
            Pages()
                .SelectMany(page =>
                    Link()
                        .Matches(File.ReadAllText(page))
                        .Select(link => Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value))
                ),
            target => Assert.True(Path.Exists(target), target)
        );

    private static IEnumerable<string> Pages() =>
        Directory.GetFiles(Repository.At("docs"), "*.md").Append(Repository.At("README.md"));

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"\]\((?!https?:|#)([^)#]+)")]
    private static partial Regex Link();
}
