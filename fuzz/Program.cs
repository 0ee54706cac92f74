using Field.Acquisition;
using Field.Fuzz;
using SharpFuzz;

switch (args)
{
    case ["seed", var target, var folder]:
        Directory.CreateDirectory(folder);
        foreach ((int index, byte[] seed) in Seeds.For(target).Index())
            File.WriteAllBytes(Path.Combine(folder, $"{index}"), seed);
        return 0;
    case ["run", var target]:
        Fuzzer.OutOfProcess.Run(input =>
        {
            using MemoryStream bytes = new();
            input.CopyTo(bytes);
            Try(target, bytes.ToArray());
        });
        return 0;
    case ["try", var target, var path]:
        Console.WriteLine(Try(target, File.ReadAllBytes(path)));
        return 0;
    default:
        Console.Error.WriteLine("This program is driven by scripts/fuzz: seed TARGET DIR, run TARGET, or try TARGET FILE.");
        return 2;
}

// A refusal is a right answer. Any other exception is a finding.
static string Try(string target, byte[] input)
{
    try
    {
        Targets.Run(target, input);
        return "read";
    }
    catch (BadInputException refusal)
    {
        return refusal.Message;
    }
}
