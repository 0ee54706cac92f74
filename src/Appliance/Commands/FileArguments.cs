using System.CommandLine;
using Field.Acquisition;

namespace Field.Appliance.Commands;

/// <summary>What the commands that make one file of another share.</summary>
internal sealed class FileArguments(Argument<string> input, Option<string> output)
{
    public Option<int> Threads { get; } = new("--threads") { Description = "The default is one for each core.", HelpName = "N" };

    public (string From, string To, int Threads) Read(ParseResult parse)
    {
        int threads = parse.GetResult(Threads) is null ? Environment.ProcessorCount : parse.GetValue(Threads);
        if (threads is < 1 or > 256)
            throw new UsageException("--threads must be from 1 to 256.");
        string from = parse.GetRequiredValue(input), to = parse.GetRequiredValue(output);
        return Path.GetFullPath(from) == Path.GetFullPath(to)
            ? throw new BadInputException(to, "the output would replace the input")
            : (from, to, threads);
    }
}
