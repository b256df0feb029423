using static Hoosegow.Testing.TestRegistry;

namespace Hoosegow.Actors.Tests;

/// <summary>The command line against a private registry, with logins as the docker command keeps them.</summary>
[Trait("Suite", "Full")]
[Trait("Engine", "Docker")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class RegistryTests : IAsyncLifetime
{
    private static readonly TestEngine Engine = TestEngine.Shared;

    private readonly TestRegistry _registry = new();
    private readonly TempFolder _folder = new();

    // Debian's docker command comes first, since it has BuildKit built in.
    private Dictionary<string, string?> Variables =>
        new()
        {
            ["DOCKER_HOST"] = Engine.Endpoint.ToString(),
            ["DOCKER_CONFIG"] = _folder.At("docker"),
            ["PATH"] = $"{_folder.At("bin")}:/usr/bin:{Environment.GetEnvironmentVariable("PATH")}",
        };

    public Task InitializeAsync() => _registry.StartAsync();

    public async Task DisposeAsync()
    {
        await Engine.RemoveImageAsync(_registry.Image).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _registry.DisposeAsync();
        _folder.Dispose();
    }

    [Fact]
    public async Task A_private_registry_needs_its_credentials_and_the_pull_policy_is_obeyed()
    {
        var progress = new List<string>();

        Assert.Contains("pull policy is 'never'", await FailureAsync(GetAsync(PullPolicy.Never, Password)));
        Assert.Contains(
            "unauthorized",
            await FailureAsync(GetAsync(PullPolicy.IfMissing, "wrong")),
            StringComparison.OrdinalIgnoreCase
        );
        Assert.Contains(
            "no basic auth credentials",
            await FailureAsync(GetAsync(PullPolicy.IfMissing, Password, "other.example"))
        );
        await GetAsync(PullPolicy.IfMissing, Password);
        Assert.Contains(progress, line => line.Contains("Digest", StringComparison.Ordinal));
        Assert.Equal(_registry.Image, await GetAsync(PullPolicy.IfMissing, "wrong"));
        Assert.Contains(
            "unauthorized",
            await FailureAsync(GetAsync(PullPolicy.Always, "wrong")),
            StringComparison.OrdinalIgnoreCase
        );

        Task<string> GetAsync(PullPolicy pull, string password, string? server = null) =>
            Engine.BuildAsync(_folder.Path, progress, options =>
            {
                options.Inmate = null;
                options.Image = _registry.Image;
                options.Images.Pull = pull;
                options.Images.Registries.Add(
                    new()
                    {
                        Server = server ?? _registry.Server,
                        Username = User,
                        Password = password,
                    }
                );
            });

        static async Task<string> FailureAsync(Task task) =>
            (await Assert.ThrowsAnyAsync<Engines.EngineException>(() => task)).Message;
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"credsStore":"test"}""")]
    [InlineData("""{"credsStore":"absent","credHelpers":{"SERVER":"test"}}""")]
    public async Task What_docker_login_stored_serves_a_pull_and_a_build(string settings)
    {
        WriteDockerConfig(settings);
        await WriteHelperAsync();
        string[] login = ["/usr/bin/docker", "login", "--username", User, "--password-stdin", _registry.Server];
        var password = System.Text.Encoding.UTF8.GetBytes(Password);
        var loggedIn = await new TestProcess(login, Variables).FinishAsync(password);
        Assert.True(loggedIn.ExitCode == 0, loggedIn.ToString());

        Assert.Equal("hi\n", (await PullAndRunAsync()).Stdout);
        await Engine.RemoveImageAsync(_registry.Image);
        await BuildAndRemoveAsync("ENV A=1");
    }

    [Theory]
    [InlineData("ENV A=1")]
    [InlineData("COPY --chmod=755 Dockerfile /copy")]
    public async Task The_options_win_over_dockers_logins_with_either_builder(string instruction)
    {
        WriteDockerConfig("""{"auths":{"SERVER":{"auth":"d3Jvbmc6d3Jvbmc="}}}""");
        var options = _folder.Write(
            "options.conf",
            $$"""hoosegow.images.registries = [{ server = "{{_registry.Server}}", username = {{User}}, password = "{{Password}}" }]"""
        );

        await BuildAndRemoveAsync(instruction, "--config", options);
    }

    [Theory]
    [InlineData("""{"credsStore":"absent"}""", "'docker-credential-absent' is not on the PATH")]
    [InlineData("""{"credsStore":"../x"}""", "not the name of a credential helper")]
    [InlineData("""{"auths":{"SERVER":{"auth":"not base64"}}}""", "Run 'docker login' again")]
    [InlineData("""{"auths":[""", "is broken")]
    public async Task A_login_that_cannot_be_read_is_named_and_the_pull_is_still_tried(string settings, string notice)
    {
        WriteDockerConfig(settings);

        var run = await PullAndRunAsync();

        Assert.Contains(notice, run.Stderr);
        Assert.Contains("no basic auth credentials", run.Stderr);
    }

    private void WriteDockerConfig(string settings) =>
        _folder.Write("docker/config.json", settings.Replace("SERVER", _registry.Server, StringComparison.Ordinal));

    /// <summary>A credential helper that keeps one login, as the docker command gave it.</summary>
    private Task<TestProcess> WriteHelperAsync()
    {
        var helper = _folder.Write(
            "bin/docker-credential-test",
            """
            #!/bin/sh
            case $1 in
                store) cat >"$0.kept" ;;
                get) grep -sF "\"$(cat)\"" "$0.kept" || { echo credentials not found in native keychain; exit 1; } ;;
            esac
            """
        );
        return TestProcess.RunAsync(["chmod", "+x", helper]);
    }

    private Task<TestProcess> PullAndRunAsync() =>
        TestProcess.StartCli(["run", "--image", _registry.Image, "--", "echo", "hi"], Variables).FinishAsync();

    private async Task BuildAndRemoveAsync(string instruction, params string[] flags)
    {
        _folder.Write("private/Dockerfile", $"FROM {_registry.Image}\n{instruction}\n");

        var build = await TestProcess.StartCli(["build", _folder.At("private"), .. flags], Variables).FinishAsync();

        Assert.True(build.ExitCode == 0, build.ToString());
        await Engine.RemoveImageAsync(build.Lines[^1]);
    }
}
