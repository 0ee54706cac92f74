using System.ComponentModel.DataAnnotations;
using System.Net;

namespace Field.Appliance.Settings;

/// <summary>The <c>[service]</c> section: what <c>run</c> takes as options, for a box that starts by itself.</summary>
internal sealed record ServiceSettings : IValidatableObject
{
    public string? Watch { get; init; }

    /// <summary>HOST:PORT.</summary>
    public string? Tcp { get; init; }

    /// <summary>Files or folders. An empty folder is no plan.</summary>
    public ImmutableArray<string> Plan { get; init; } = [];

    /// <summary>Null unless the text has both an address and a port.</summary>
    public static IPEndPoint? TcpAddress(string text)
    {
        string address = text.StartsWith("localhost:", StringComparison.OrdinalIgnoreCase) ? $"127.0.0.1{text[text.IndexOf(':')..]}" : text;
        return IPEndPoint.TryParse(address, out IPEndPoint? parsed) && address.EndsWith($":{parsed.Port}", StringComparison.Ordinal)
            ? parsed
            : null;
    }

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (Tcp is not null && TcpAddress(Tcp) is null)
            yield return new("tcp must be an address of this machine and a port, such as \"0.0.0.0:9000\"");
        if (Plan.Append(Watch).Any(path => path is not null && !Path.IsPathFullyQualified(path)))
            yield return new("watch and plan must be full paths on this machine, such as \"/srv/fieldqc/shots\"");
    }
}
