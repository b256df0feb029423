using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Text;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>Where the engine is, found in the order that the docker command uses.</summary>
/// <param name="Address">A unix, npipe or tcp address.</param>
/// <param name="Certificates">For TLS: the folder with ca.pem, cert.pem and key.pem.</param>
internal sealed record DockerEndpoint(Uri Address, string? Certificates)
{
    /// <summary>Whether the address is a socket or a pipe of this machine, and not one on a network.</summary>
    public bool IsLocal => Address.Scheme is "unix" or "npipe";

    public static DockerEndpoint Find(
        EngineOptions options,
        Func<string, string?> environment,
        HostPlatform? platform = null
    )
    {
        var config = new DockerConfig(environment);
        if ((options.Host ?? config.Variable("DOCKER_HOST")) is { } host)
        {
            return AtHost(Parse(host), options.CertPath, config);
        }

        var context = config.Variable("DOCKER_CONTEXT")
            ?? config.Read("config.json", root => root["currentContext"]?.GetValue<string>());
        if (context is not (null or "" or "default"))
        {
            return OfContext(context, config);
        }

        var usual = (platform ?? HostPlatform.Current).UsualEngineAddress(config.Variable);
        return new DockerEndpoint(Parse(usual), Certificates: null);
    }

    public static string? ProblemWith(string host)
    {
        if (
            !Uri.TryCreate(WithScheme(host), UriKind.Absolute, out var address)
            || address.Scheme is not ("unix" or "npipe" or "tcp" or "http" or "https")
        )
        {
            return $"The engine address '{host}' is not supported. Use unix://, npipe:// or tcp://. "
                + "For ssh://, forward the socket with 'ssh -L'.";
        }

        return address is { Scheme: "tcp", Port: < 0 }
            ? $"The engine address '{host}' needs a port: usually 2375, or 2376 with TLS."
            : null;
    }

    /// <summary>Turns a failure to talk to the engine into advice.</summary>
    public string Explain(Exception error) => $"Cannot reach the Docker engine at {this}: {AdviceOn(error)}";

    public override string ToString() => Address.OriginalString;

    private static DockerEndpoint AtHost(Uri address, string? certPath, DockerConfig config)
    {
        var endpoint = new DockerEndpoint(address, Certificates: null);
        var wantsTls =
            certPath is not null || address.Scheme == "https" || config.Variable("DOCKER_TLS_VERIFY") is not null;
        if (endpoint.IsLocal || !wantsTls)
        {
            return endpoint;
        }

        return endpoint with
        {
            Certificates = certPath ?? config.Variable("DOCKER_CERT_PATH") ?? config.Folder,
        };
    }

    private static DockerEndpoint OfContext(string context, DockerConfig config)
    {
        var id = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(context)));
        var meta = Path.Combine("contexts", "meta", id, "meta.json");
        var host = config.Read(meta, root => root["Endpoints"]?["docker"]?["Host"]?.GetValue<string>())
            ?? throw new EngineException(
                $"The docker context '{context}' does not exist. "
                    + "Choose one with 'docker context use', or set DOCKER_HOST."
            );
        var certificates = Path.Combine(config.Folder, "contexts", "tls", id, "docker");
        return new DockerEndpoint(Parse(host), Directory.Exists(certificates) ? certificates : null);
    }

    private static Uri Parse(string host) =>
        ProblemWith(host) is { } problem ? throw new EngineException(problem) : new Uri(WithScheme(host));

    private static string WithScheme(string host)
    {
        var text = host.Trim().Replace("npipe:////./", "npipe://./", StringComparison.Ordinal);
        if (text.Contains("://", StringComparison.Ordinal))
        {
            return text;
        }

        return text.StartsWith('/') ? $"unix://{text}" : $"tcp://{text}";
    }

    private string AdviceOn(Exception error)
    {
        var cause = error.GetBaseException();
        if (Address.Scheme == "unix" && cause is SocketException { SocketErrorCode: SocketError.AccessDenied })
        {
            return "permission denied. Add this user to the group that owns the socket (usually 'docker') "
                + "and log in again, or use a rootless engine.";
        }

        if (Address.Scheme == "unix" && !File.Exists(Address.LocalPath))
        {
            return "the socket does not exist. Install and start Docker, or point DOCKER_HOST at a running engine.";
        }

        var isHandshake = error.InnerException is AuthenticationException || cause is AuthenticationException;
        var brokeUnderTls = Certificates is not null && cause is not SocketException;
        var advice =
            isHandshake || brokeUnderTls
                ? $"Check the TLS files ca.pem, cert.pem and key.pem in {Certificates}."
                : "Start the engine, or point DOCKER_HOST at one that runs.";
        return $"{cause.Message.TrimEnd('.')}. {advice}";
    }
}
