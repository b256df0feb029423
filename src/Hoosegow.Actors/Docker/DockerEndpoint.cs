using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Docker.DotNet;
using Docker.DotNet.X509;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>Where the engine is, found in the order that the docker command uses.</summary>
/// <param name="Address">A unix, npipe or tcp address.</param>
/// <param name="Certificates">For TLS: the folder with ca.pem, cert.pem and key.pem.</param>
internal sealed record DockerEndpoint(Uri Address, string? Certificates)
{
    private const string UsualSocket = "/var/run/docker.sock";

    public static DockerEndpoint Find(EngineOptions options, Func<string, string?> environment)
    {
        string? Variable(string name) => environment(name) is { Length: > 0 } value ? value : null;
        var config = Variable("DOCKER_CONFIG")
            ?? Path.Combine(Variable("HOME") ?? Variable("USERPROFILE") ?? "", ".docker");
        if ((options.Host ?? Variable("DOCKER_HOST")) is { } host)
        {
            var address = Parse(host);
            var wantsTls = address.Scheme == "https" || Variable("DOCKER_TLS_VERIFY") is not null;
            var certificates = options.CertPath ?? (wantsTls ? Variable("DOCKER_CERT_PATH") ?? config : null);
            return new DockerEndpoint(address, address.Scheme is "unix" or "npipe" ? null : certificates);
        }

        if (
            (Variable("DOCKER_CONTEXT") ?? ReadText(Path.Combine(config, "config.json"), "currentContext"))
            is { Length: > 0 } context
                and not "default"
        )
        {
            var id = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(context)));
            var tls = Path.Combine(config, "contexts", "tls", id, "docker");
            var address = ReadText(
                Path.Combine(config, "contexts", "meta", id, "meta.json"),
                "Endpoints",
                "docker",
                "Host"
            )
                ?? throw new EngineException(
                    $"The docker context '{context}' does not exist. Choose one with 'docker context use', or set DOCKER_HOST."
                );
            return new DockerEndpoint(Parse(address), Directory.Exists(tls) ? tls : null);
        }

        var rootless = Path.Combine(Variable("XDG_RUNTIME_DIR") ?? "/var/run", "docker.sock");
        return new DockerEndpoint(
            Parse(
                OperatingSystem.IsWindows()
                    ? "npipe://./pipe/docker_engine"
                    : "unix://" + (!File.Exists(UsualSocket) && File.Exists(rootless) ? rootless : UsualSocket)
            ),
            null
        );
    }

    public DockerClient Connect()
    {
        // No API version is sent, since no one version suits both old and new engines. Deadlines are set per operation.
        var address = Address.Scheme is "unix" or "npipe"
            ? Address
            : new UriBuilder(Address) { Scheme = Certificates is null ? "http" : "https" }.Uri;
        return new DockerClientConfiguration(
            address,
            Certificates is null ? null : LoadCredentials(Certificates),
            TimeSpan.FromDays(1),
            TimeSpan.FromSeconds(2)
        ).CreateClient();
    }

    /// <summary>Turns a failure to talk to the engine into advice.</summary>
    public string Explain(Exception error)
    {
        var cause = error.GetBaseException();
        var advice = cause switch
        {
            _ when Address.Scheme == "unix"
                    && cause
                        is System.Net.Sockets.SocketException
                        {
                            SocketErrorCode: System.Net.Sockets.SocketError.AccessDenied
                        } =>
                "permission denied. Add this user to the group that owns the socket (usually 'docker') and log in again, or use a rootless engine.",
            _ when Address.Scheme == "unix" && !File.Exists(Address.LocalPath) =>
                "the socket does not exist. Install and start Docker, or point DOCKER_HOST at a running engine.",
            _ when error.InnerException is AuthenticationException
                    || cause is AuthenticationException
                    || (Certificates is not null && cause is not System.Net.Sockets.SocketException) =>
                $"{cause.Message.TrimEnd('.')}. Check the TLS files ca.pem, cert.pem and key.pem in {Certificates}.",
            _ => $"{cause.Message.TrimEnd('.')}. Start the engine, or point DOCKER_HOST at one that runs.",
        };
        return $"Cannot reach the Docker engine at {this}: {advice}";
    }

    public override string ToString() => Address.OriginalString;

    public static string? ProblemWith(string host) =>
        !Uri.TryCreate(WithScheme(host), UriKind.Absolute, out var address)
        || address.Scheme is not ("unix" or "npipe" or "tcp" or "http" or "https")
            ? $"The engine address '{host}' is not supported. Use unix://, npipe:// or tcp://. For ssh://, forward the socket with 'ssh -L'."
        : address is { Scheme: "tcp", Port: < 0 }
            ? $"The engine address '{host}' needs a port: usually 2375, or 2376 with TLS."
        : null;

    private static Uri Parse(string host) =>
        ProblemWith(host) is { } problem ? throw new EngineException(problem) : new Uri(WithScheme(host));

    private static string WithScheme(string host) =>
        host.Trim().Replace("npipe:////./", "npipe://./", StringComparison.Ordinal) is var text
        && text.Contains("://", StringComparison.Ordinal)
            ? text
            : (text.StartsWith('/') ? "unix://" : "tcp://") + text;

    private static string? ReadText(string file, params string[] path)
    {
        try
        {
            return File.Exists(file)
                ? path.Aggregate(JsonNode.Parse(File.ReadAllText(file)), (node, key) => node?[key])?.GetValue<string>()
                : null;
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw new EngineException($"Cannot read {file}: {e.Message} Mend it, or set DOCKER_HOST.");
        }
    }

    private static CertificateCredentials LoadCredentials(string folder)
    {
        try
        {
            var files = TlsFiles.Load(folder);
            return new CertificateCredentials(files.Own)
            {
                ServerCertificateValidationCallback = (_, certificate, sent, errors) =>
                    (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == SslPolicyErrors.None
                    && files.Trusts(certificate, sent),
            };
        }
        catch (IOException e)
        {
            throw new EngineException(e.Message);
        }
    }
}
