using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Tests;

public sealed class BuildKitTests
{
    private const string NeedsBuildKit = "COPY --chmod=755 tool /tool";

    [Theory]
    [InlineData("RUN --mount=type=cache,target=/c make", "RUN --mount")]
    [InlineData("run \\\r\n  # why\r\n  --network=none make", "run --network")]
    [InlineData("COPY --from=build --link /a /b", "COPY --link")]
    [InlineData("ADD --checksum=sha256:0 https://example.com/a /a", "ADD --checksum")]
    [InlineData("RUN <<EOF\nmake\nEOF", "RUN <<")]
    [InlineData("COPY <<-\"END\" /a\nx\nEND", "COPY <<")]
    [InlineData("FROM --platform=$BUILDPLATFORM base", "FROM --platform")]
    [InlineData("# syntax=docker/dockerfile:1\nFROM base", null)]
    [InlineData("FROM --platform=linux/amd64 base", null)]
    [InlineData("# RUN --mount=type=cache make", null)]
    [InlineData("COPY --from=build --chown=1 /a /b", null)]
    [InlineData("RUN tool --mount x --link", null)]
    [InlineData("RUN echo 'a <<EOF' \"b <<EOF\" $((a <<b)) <<<word", null)]
    public void A_Dockerfile_needs_BuildKit_only_for_what_the_classic_builder_cannot_do(string text, string? feature) =>
        Assert.Equal(feature, new Dockerfile(text).BuildKitFeature);

    [Theory]
    [Trait("Suite", "Full")]
    [InlineData(NeedsBuildKit)]
    [InlineData("COPY tool /tool")]
    [Trait(Matrix.Name, Matrix.Wider)]
    public async Task Either_builder_makes_an_image_that_runs_and_knows_its_platform(string instruction)
    {
        using var folder = new TempFolder();
        await WriteInmateAsync(folder, $"ARG TARGETOS\nENV SYSTEM=$TARGETOS\n{instruction}");

        var build = await BuildAsync(folder, path: $"/usr/bin:{Environment.GetEnvironmentVariable("PATH")}");

        Assert.True(build.ExitCode == 0, build.ToString());
        await using (var box = new TestSandbox(TestEngine.Shared, options => options.Image = build.Lines[^1]))
        {
            Assert.Equal("linux\n", (await box.CallAsync(new CommandCall("sh", "/tool"))).StdoutText);
        }

        await TestEngine.Shared.RemoveImageAsync(build.Lines[^1]);
    }

    [Fact]
    [Trait("Suite", "Full")]
    [Trait("Engine", "Docker")]
    [Trait(Matrix.Name, Matrix.Wider)]
    public async Task Without_the_docker_command_the_error_names_the_feature_and_what_to_install()
    {
        using var folder = new TempFolder();
        await WriteInmateAsync(folder, NeedsBuildKit);

        var build = await BuildAsync(folder, path: folder.Path);

        Assert.Equal(1, build.ExitCode);
        Assert.Contains("uses COPY --chmod, which needs BuildKit, and 'docker' is not on the PATH", build.Stderr);
    }

    private static async Task WriteInmateAsync(TempFolder folder, string instructions)
    {
        folder.Write("tool", $"echo $SYSTEM # {folder.Path}");
        folder.Write("Dockerfile", $"FROM {await TestEngine.Shared.ImageAsync(Inmate.Shell)}\n{instructions}\n");
    }

    private static Task<TestProcess> BuildAsync(TempFolder folder, string path) =>
        TestProcess.StartCli(["build", folder.Path], new() { ["PATH"] = path }).FinishAsync();
}
