#compdef norprog
# Completion of norprog in zsh. The candidates come from the program's own tables.

local line word meaning ret=1
local -a before candidates keys

before=("${(@Q)words[2,CURRENT-1]}")
if [[ $PREFIX == --*=* ]]; then
	before+=("${PREFIX%%=*}")
	compset -P 1 '*='
fi

for line in ${(f)"$(${(Q)~words[1]} __complete "${before[@]}" "${(Q)PREFIX}" 2>/dev/null)"}; do
	word=${${line%%$'\t'*}//:/\\:}
	meaning=${line#*$'\t'}
	case $line in
	:files) _files && ret=0 ;;
	*=$'\t'*) keys+=("$word") ;;
	*) candidates+=("$word${meaning:+:$meaning}") ;;
	esac
done

_describe -t values norprog candidates -M 'm:{a-z}={A-Z}' -- keys -S '' && ret=0
return ret
